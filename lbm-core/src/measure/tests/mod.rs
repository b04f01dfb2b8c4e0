//! Measurements of shapes whose values are known.

use std::array::from_fn;
use std::f64::consts::PI;

use super::*;
use crate::vector::length;
use crate::{Face, Flow, Fluid, Geometry, Lattice, Marker, Setup, SolvedFlow, Wall};

macro_rules! assert_near {
    ($value:expr, $expected:expr, $tolerance:expr) => {{
        let (value, expected): (f64, f64) = ($value, $expected);
        let name = stringify!($value);
        assert!(
            (value - expected).abs() <= $tolerance,
            "{name} is {value}, not {expected}"
        );
    }};
}

mod devices;
mod films;
mod ranks;
mod revolved;
mod surface;

fn cell_at(index: usize, cells: [usize; 3]) -> [usize; 3] {
    [
        index % cells[0],
        index / cells[0] % cells[1],
        index / cells[0] / cells[1],
    ]
}

fn center_at(index: usize, cells: [usize; 3]) -> Vector {
    let cell = cell_at(index, cells);
    from_fn(|axis| match axis {
        2 if cells[2] == 1 => 0.0,
        _ => cell[axis] as f64 + 0.5,
    })
}

/// Makes cells solid, and empties them as the solver does.
fn with_solid(mut fields: Fields, mut is_solid: impl FnMut(Vector) -> bool) -> Fields {
    let solid: Vec<_> = (0..fields.phase.len())
        .map(|index| is_solid(center_at(index, fields.cells)))
        .collect();
    let arrays = (fields.velocity.iter_mut())
        .chain([&mut fields.phase])
        .chain(&mut fields.surfactant);
    for (value, _) in arrays.flat_map(|array| array.iter_mut().zip(&solid).filter(|pair| *pair.1)) {
        *value = 0.0;
    }
    fields.solid = Some(solid);
    fields
}

/// Seeded numbers below the count that it is given.
fn random_numbers() -> impl FnMut(usize) -> usize {
    let mut seed = 1_u64;
    move |count| {
        seed = seed
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (seed >> 33) as usize % count
    }
}

/// Fields with the resting profiles, from the signed distance and the coverage at each place.
fn paint(cells: [usize; 3], shape: impl Fn(Vector) -> (f64, f64)) -> Fields {
    let dimension = if cells[2] == 1 { 2 } else { 3 };
    let mut fields = Fields::at_rest(dimension, cells);
    let mut surfactant = fields.phase.clone();
    for (index, amount) in surfactant.iter_mut().enumerate() {
        let at = center_at(index, cells);
        let (distance, coverage) = shape(at);
        let phase = (1.0 - (distance / 2.0).tanh()) / 2.0;
        fields.phase[index] = phase;
        fields.velocity[0][index] = 1e-3 * at[1];
        *amount = coverage * phase * (1.0 - phase);
    }
    fields.surfactant = Some(surfactant);
    fields
}

/// The way from the nearest periodic image of `center`.
fn from(center: Vector, cells: [usize; 3], at: Vector) -> Vector {
    from_fn(|a| {
        at[a] - center[a] - cells[a] as f64 * ((at[a] - center[a]) / cells[a] as f64).round()
    })
}

/// Nearly the distance to an ellipsoid whose first axis is turned towards the second.
fn ellipsoid(offset: Vector, radii: Vector, [a, b]: [usize; 2], degrees: f64) -> f64 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let local = [
        cos * offset[a] + sin * offset[b],
        cos * offset[b] - sin * offset[a],
        offset[3 - a - b],
    ];
    let scaled = length(from_fn(|axis| local[axis] / radii[axis]));
    let slope = length(from_fn(|axis| local[axis] / radii[axis].powi(2)));
    scaled * (scaled - 1.0) / slope
}

/// The cells in which a phase is not negligible.
fn marker(phase: &[f64], surfactant: &[f64]) -> Marker {
    let mut marker = Marker::default();
    for index in (0..phase.len()).filter(|&index| phase[index] > 1e-14) {
        match marker.cells.last_mut() {
            Some(last) if last.end == index => last.end += 1,
            _ => marker.cells.push(index..index + 1),
        }
        marker.phase.push(phase[index]);
        marker.surfactant.push(surfactant[index]);
    }
    marker
}

fn measure(fields: &Fields) -> Measurement {
    Measurement::of(fields, ShearPlane::XY).unwrap()
}

/// The integral reaches the middle of a small drop, where symmetry makes cells equally pure.
#[test]
fn round_off_does_not_move_a_small_drops_coverage() {
    let (cells, center) = ([40, 40, 1], [20.0, 20.0, 0.0]);
    let mut drop = paint(cells, |at| (length(from(center, cells, at)) - 7.0, 0.4));
    (drop.surfactant.iter_mut().flatten()).for_each(|amount| *amount += 1e-3);
    let (mut shaken, mut random) = (drop.clone(), random_numbers());
    (shaken.phase.iter_mut()).for_each(|phase| *phase += 1e-15 * random(1000) as f64);
    for degrees in 0..36 {
        let (sin, cos) = (10.0 * f64::from(degrees) + 3.0).to_radians().sin_cos();
        let at = [20.0 + 7.0 * cos, 20.0 + 7.0 * sin, 0.0];
        let [still, shaken] = [&drop, &shaken].map(|fields| coverage_at(fields, at).unwrap());
        assert_near!(shaken, still, 1e-9);
    }
}

#[test]
fn ellipses_anywhere_in_a_periodic_box() {
    let cells = [131, 117, 1];
    for center in [[60.0, 60.0, 0.0], [70.3, 55.61, 0.0], [2.2, 115.9, 0.0]] {
        for (deformation, tilt) in [(0.011, 44.0), (0.011, 0.0), (0.24, -30.0), (0.1, 80.0)] {
            let (a, b) = (32.0 * (1.0 + deformation), 32.0 * (1.0 - deformation));
            let shape = |at| {
                (
                    ellipsoid(from(center, cells, at), [a, b, 1.0], [0, 1], tilt),
                    0.0,
                )
            };
            let measured = measure(&paint(cells, shape));
            let [drop] = &measured.drops[..] else {
                panic!("{measured:?}")
            };
            let h: f64 = deformation * deformation;
            let perimeter = PI * (a + b) * (1.0 + h / 4.0 + h * h / 64.0);
            assert_near!(drop.volume / (PI * a * b), 1.0, 2e-5);
            assert_near!(drop.deformation / deformation, 1.0, 5e-4);
            assert_near!(drop.tilt_degrees, tilt, 0.02);
            assert_near!(drop.area / perimeter, 1.0, 1e-4);
            assert_near!(drop.roundness, 2.0 * PI * (a * b).sqrt() / perimeter, 1e-4);
            assert_near!(drop.center[0], center[0], 5e-4);
            assert_near!(drop.center[1], center[1], 5e-4);
            assert_eq!(drop.spans, [false; 3]);
        }
    }
}

#[test]
fn spheroids_in_each_plane_of_shear() {
    let (cells, center) = ([64, 62, 61], [3.3, 30.1, 59.0]);
    for (flow, gradient, a, b) in [(0, 1, 20.22, 19.78), (2, 0, 24.0, 18.0), (1, 2, 22.0, 20.0)] {
        let shape = |at| {
            (
                ellipsoid(from(center, cells, at), [a, b, b], [flow, gradient], 40.0),
                0.0,
            )
        };
        let measured =
            Measurement::of(&paint(cells, shape), ShearPlane { flow, gradient }).unwrap();
        let [drop] = &measured.drops[..] else {
            panic!("{measured:?}")
        };
        let eccentricity = (1.0 - b * b / (a * a)).sqrt();
        let area = 2.0 * PI * b * (b + a * eccentricity.asin() / eccentricity);
        let volume = 4.0 / 3.0 * PI * a * b * b;
        assert_near!(drop.volume / volume, 1.0, 5e-5);
        assert_near!(drop.deformation * (a + b) / (a - b), 1.0, 1e-3);
        assert_near!(drop.tilt_degrees, 40.0, 0.02);
        assert_near!(
            drop.roundness,
            (36.0 * PI * volume * volume).cbrt() / area,
            1e-4
        );
        assert_near!(drop.velocity[0], 1e-3 * center[1], 1e-6);
        (0..3).for_each(|axis| assert_near!(drop.center[axis], center[axis], 5e-4));
    }
}

#[test]
fn coverage_around_a_circle_and_a_sphere() {
    for (cells, center) in [
        ([96, 90, 1], [90.2, 40.7, 0.0]),
        ([66, 66, 66], [30.4, 1.0, 33.0]),
    ] {
        let exact =
            |offset: Vector| 0.5 + 0.3 * (0.6 * offset[0] + 0.8 * offset[1]) / length(offset);
        let fields = paint(cells, |at| {
            let offset = from(center, cells, at);
            (length(offset) - 20.0, exact(offset))
        });
        let drop = &measure(&fields).drops[0];
        assert_near!(drop.coverage_min, 0.2, 3e-4);
        assert_near!(drop.coverage_max, 0.8, 3e-4);
        for degrees in 0..360 {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let rise = if cells[2] == 1 { 0.0 } else { 14.0 };
            let offset = [19.0 * cos, 19.0 * sin, rise];
            let at = from_fn(|axis| center[axis] + offset[axis]);
            assert_near!(coverage_at(&fields, at).unwrap(), exact(offset), 7e-4);
        }
        assert_eq!(coverage_at(&fields, center), None);
        assert_eq!(coverage_at(&fields, [f64::NAN; 3]), None);
    }
}

#[test]
fn coverage_is_the_integral_whatever_the_profile() {
    let mut fields = paint([96, 96, 1], |at| {
        ((at[0] - 48.0).hypot(at[1] - 48.0) - 30.0, 0.0)
    });
    let narrow = paint([96, 96, 1], |at| {
        (1.04 * ((at[0] - 48.0).hypot(at[1] - 48.0) - 30.0), 0.52)
    });
    fields.surfactant = narrow.surfactant;
    let drop = &measure(&fields).drops[0];
    assert_near!(drop.coverage_min, 0.5, 6e-4);
    assert_near!(drop.coverage_max, 0.5, 6e-4);
}

fn two_drops(gap: f64) -> Fields {
    let cells = [140, 80, 1];
    paint(cells, |at| {
        let small = length(from([130.0, 40.0, 0.0], cells, at)) - 12.0;
        let large = length(from([22.0 + gap, 40.0, 0.0], cells, at)) - 20.0;
        if small < large {
            (small, 0.7)
        } else {
            (large, 0.2)
        }
    })
}

#[test]
fn neighbours_keep_their_own_surfactant_until_they_merge() {
    let apart = measure(&two_drops(6.0));
    let [large, small] = &apart.drops[..] else {
        panic!("{apart:?}")
    };
    assert_near!(large.volume, PI * 400.0, 0.1);
    assert_near!(small.volume, PI * 144.0, 0.1);
    assert_near!(large.surfactant / (0.2 * 2.0 * PI * 20.0), 1.0, 0.01);
    assert_near!(small.surfactant / (0.7 * 2.0 * PI * 12.0), 1.0, 0.01);
    assert_near!(
        large.surfactant + small.surfactant,
        apart.totals.surfactant_mass,
        1e-6
    );
    assert_near!(large.coverage_max, 0.2, 0.03);
    assert_near!(small.coverage_min, 0.7, 0.03);
    assert_near!(
        apart.totals.centroid.unwrap()[0],
        (400.0 * 28.0 + 144.0 * 130.0) / 544.0,
        0.01
    );
    assert_eq!(measure(&two_drops(1.5)).drops.len(), 2);
    assert_eq!(measure(&two_drops(-1.5)).drops.len(), 1);
}

#[test]
fn walls_cut_a_drop_and_do_not_join_its_halves() {
    let cells = [80, 70, 1];
    let mut fields = paint(cells, |at| {
        (length(from([40.3, 0.0, 0.0], cells, at)) - 24.0, 0.4)
    });
    fields.periodic[1] = false;
    let measured = measure(&fields);
    assert_eq!(measured.drops.len(), 2);
    for drop in &measured.drops {
        assert_near!(drop.volume, PI * 288.0, 0.05);
        assert_near!(drop.area, PI * 24.0, 0.02);
        assert_near!(drop.center[1].min(70.0 - drop.center[1]), 32.0 / PI, 2e-3);
        assert_near!(drop.roundness, PI * 2_f64.sqrt() / (PI + 2.0), 2e-4);
        assert_near!(drop.coverage_min, 0.4, 3e-4);
    }
}

#[test]
fn a_layer_spans_the_box() {
    let cells = [5, 60, 4];
    let fields = paint(cells, |at| {
        (from([0.0, 57.2, 0.0], cells, at)[1].abs() - 12.4, 0.3)
    });
    let measured = measure(&fields);
    let [layer] = &measured.drops[..] else {
        panic!("{measured:?}")
    };
    assert_eq!(layer.spans, [true, false, true]);
    assert_near!(layer.volume, 20.0 * 24.8, 1e-6);
    assert_near!(layer.area, 40.0, 1e-9);
    assert_near!(layer.center[0], 2.5, 1e-9);
    assert_near!(layer.center[1], 57.2, 1e-6);
    assert_near!(layer.coverage_max, 0.3, 1e-9);
    assert_eq!(layer.tilt_degrees, 90.0);
}

#[test]
fn totals_of_one_fluid() {
    let mut fields = Fields::at_rest(2, [5, 5, 1]);
    (fields.velocity[0][24], fields.velocity[1][24]) = (0.03, -0.04);
    fields.bulk = Some(vec![0.5; 25]);
    let measured = measure(&fields);
    assert_near!(measured.totals.max_speed, 0.05, 1e-15);
    assert_near!(measured.totals.rms_speed, 0.01, 1e-15);
    assert_eq!(measured.totals.dissolved_mass, 12.5);
    assert_eq!((measured.totals.centroid, measured.drops.len()), (None, 0));
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    let fields = two_drops(3.0);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| measure(&fields))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn noise_gives_finite_numbers() {
    let mut random = random_numbers();
    for _ in 0..2000 {
        let mut fields = paint([1 + random(7), 1 + random(7), 1 + random(3)], |_| {
            (0.0, 0.5)
        });
        fields.periodic = from_fn(|_| random(2) == 0);
        fields.interface_width = [0.0, 2.0, 4.0, 1e300][random(4)];
        let values = [-0.2, 0.0, 0.3, 0.5, 0.5 + 2e-16, 0.6, 1.0, 7.0];
        fields.phase.fill_with(|| values[random(8)]);
        if random(2) == 0 {
            fields = with_solid(fields, |_| random(3) == 0);
        }
        let measured = measure(&fields);
        let text = format!("{measured:?} {:?}", coverage_at(&fields, [1.0; 3]));
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    }
}

#[test]
fn bad_fields_are_refused() {
    let mut fields = two_drops(3.0);
    fields.velocity[1][77] = f64::NAN;
    assert_eq!(
        Measurement::of(&fields, ShearPlane::XY),
        Err(MeasureError::NotFinite("velocity"))
    );
    fields.phase.pop();
    assert!(matches!(
        Measurement::of(&fields, ShearPlane::XY),
        Err(MeasureError::Malformed(_))
    ));
}

fn setup(lattice: Lattice, cells: [usize; 3]) -> Setup {
    let mut flow = SolvedFlow::new(Fluid::new(1.0, 0.1));
    flow.tension = 0.002;
    Setup::new(lattice, cells, Flow::Solved(flow))
}

#[test]
fn the_plane_of_shear_follows_the_walls() {
    let mut setup = setup(Lattice::D3Q19, [8; 3]);
    assert_eq!(ShearPlane::of(&setup), ShearPlane::XY);
    setup.faces[0] = [-0.01, 0.01].map(|speed| Face::Wall(Wall::sliding([0.0, 0.0, speed])));
    assert_eq!(ShearPlane::of(&setup).axes(), [2, 0]);
}

/// When a drop whose capillary time is 1000 steps is found steady to 1e-3, in capillary times.
/// The detector is saved and restored at each look.
fn settling_time(deformation: impl Fn(f64) -> f64) -> Option<f64> {
    let setup = setup(Lattice::D2Q9, [140, 80, 1]);
    let mut now = measure(&two_drops(6.0));
    let mut detector = Steadiness::new();
    while detector.next_step() < 50_000 {
        let step = detector.next_step();
        now.drops[0].deformation = deformation(step as f64 / 1000.0);
        if detector.look(&setup, 1e-3, step, &now) {
            return Some(step as f64 / 1000.0);
        }
        detector = Steadiness::from_bytes(&detector.to_bytes()).unwrap();
    }
    None
}

#[test]
fn steady_once_the_change_has_died_down() {
    // The change over the time before t is (e - 1) exp(-t), which is below 1e-3 from t = 7.4.
    assert_near!(
        settling_time(|t| 0.1 * (1.0 - (-t).exp())).unwrap(),
        10.0,
        0.1
    );
    assert_eq!(settling_time(|t| 0.1 + 0.01 * (0.5 * t).sin()), None);
    assert_eq!(Steadiness::from_bytes(&[0; 40]), None);
}
