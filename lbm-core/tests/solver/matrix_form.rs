//! The generated, vectorised sweep against its scalar twin, from random states.

use std::sync::Arc;

use lbm_core::{
    Face, Fields, Flow, Geometry, Interface, Isotherm, Lattice, Precision, PrescribedFlow, Scheme,
    Setup, Simd, Simulation, Surfactant, Vector, Wall,
};

use crate::cases::{
    difference, one_fluid, soluble, soluble_in_drops, solved, with_clock, with_drop_fluid,
};
use crate::twin::Twin;

/// Each with its steps in an interval, its mobility per interval, and the steps to take.
const CLOCKS: [(u64, f64, u64); 2] = [(1, 0.05, 4), (3, 0.25, 7)];

/// A seeded value in `[-1, 1]` for each cell, by the SplitMix64 finaliser.
fn noise(seed: u64, at: Vector) -> f64 {
    let mix = |state: u64, coordinate: &f64| {
        let z = state
            .wrapping_add(*coordinate as u64)
            .wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    };
    at.iter().fold(seed << 32, mix) as f64 / u64::MAX as f64 * 2.0 - 1.0
}

fn random_velocity(dimension: usize, at: Vector) -> Vector {
    std::array::from_fn(|axis| {
        if axis < dimension {
            0.05 * noise(axis as u64, at)
        } else {
            0.0
        }
    })
}

fn random_state(lattice: Lattice, cells: [usize; 3], isotherm: Isotherm) -> Setup {
    let mut setup = one_fluid(cells, 0.07);
    setup.lattice = lattice;
    solved(&mut setup).tension = 0.02;
    solved(&mut setup).initial_velocity =
        Some(Arc::new(move |at| random_velocity(lattice.dimension(), at)));
    setup.interface = Some(Interface::new(|at| 1.9 * noise(3, at)));
    let mut surfactant = Surfactant::new(0.03, |at| 0.5 + 0.45 * noise(4, at));
    (surfactant.isotherm, surfactant.tension_floor) = (isotherm, 0.6);
    setup.surfactant = Some(surfactant);
    setup
}

/// Fluids of unequal densities, with the drop fluid all one region. A light ambient fluid has none.
fn with_one_drop(setup: Setup, density: f64, viscosity: f64) -> Setup {
    let mut setup = with_drop_fluid(setup, density, viscosity);
    // The interface is everywhere, so its weight and its random jumps add up along the whole box.
    solved(&mut setup).gravity = [1e-3 / setup.cells[0] as f64, -2e-4, 0.0];
    solved(&mut setup).tension *= (30.0 / setup.cells[0] as f64).min(1.0);
    setup.interface = Some(Interface::new(move |at| {
        let is_hole = density < 1.0 && at[0] % 2.0 == 0.5 && at[1] % 3.0 == 1.5 && at[0] > 1.0;
        if is_hole {
            2.0 * noise(3, at)
        } else {
            0.6 * noise(3, at) - 0.7
        }
    }));
    setup
}

fn variants(lattice: Lattice, cells: [usize; 3]) -> Vec<(&'static str, Setup)> {
    let langmuir = || random_state(lattice, cells, Isotherm::Langmuir { elasticity: 0.4 });
    let changed = |mut setup: Setup, change: &dyn Fn(&mut Setup)| {
        change(&mut setup);
        setup
    };
    let boxed = |setup: &mut Setup| {
        setup.faces[0] = [Face::Slip, Face::Wall(Wall::sliding([0.0, 0.01, 0.0]))];
        setup.faces[1] = [Face::Wall(Wall::sliding([-0.02, 0.0, 0.0])), Face::Slip];
        if lattice.dimension() == 3 {
            setup.faces[2] = [Face::Slip, Face::Wall(Wall::sliding([0.01, 0.03, 0.0]))];
        }
    };
    let swelling =
        move |at, t: f64| random_velocity(lattice.dimension(), at).map(|u| u * (1.0 + t / 10.0));
    let frumkin = Isotherm::Frumkin {
        elasticity: 0.3,
        interaction: 5.0,
    };
    let exact = |setup: &mut Setup| {
        boxed(setup);
        (setup.exact_walls, solved(setup).force) = (true, [1e-3, 0.0, 0.0]);
    };
    let revolved = |setup: &mut Setup| {
        setup.geometry = Geometry::Axisymmetric;
        setup.faces[1] = [Face::Slip, Face::Wall(Wall::sliding([0.02, 0.0, 0.0]))];
        solved(setup).gravity = [1e-4, 0.0, 0.0];
    };
    let about_an_axis = [
        ("about an axis", changed(soluble(langmuir()), &revolved)),
        (
            "light, about an axis",
            changed(with_one_drop(langmuir(), 0.6, 0.02), &revolved),
        ),
        (
            "with exact walls, about an axis",
            changed(changed(langmuir(), &exact), &revolved),
        ),
    ];
    let mut variants = vec![
        ("with exact walls", changed(langmuir(), &exact)),
        ("almost as dense", with_one_drop(langmuir(), 1.1, 0.05)),
        (
            "heavy, with exact walls",
            changed(with_one_drop(langmuir(), 1.5, 0.2), &exact),
        ),
        (
            "forced",
            changed(langmuir(), &|setup| {
                solved(setup).force = [1e-3, -2e-3, 0.0]
            }),
        ),
        (
            "clean",
            changed(langmuir(), &|setup| setup.surfactant = None),
        ),
        (
            "soluble, in a box",
            changed(soluble(random_state(lattice, cells, frumkin)), &boxed),
        ),
        (
            "soluble in the drops, with micelles",
            soluble_in_drops(langmuir()),
        ),
        (
            "viscous",
            with_drop_fluid(
                random_state(lattice, cells, Isotherm::Linear { elasticity: 0.7 }),
                1.0,
                0.3,
            ),
        ),
        (
            "heavy, in a box",
            changed(with_one_drop(langmuir(), 9.0, 0.2), &boxed),
        ),
        (
            "light and soluble, in a box",
            changed(soluble(with_one_drop(langmuir(), 0.1, 0.02)), &boxed),
        ),
        (
            "the paper's",
            changed(
                changed(with_one_drop(langmuir(), 3.0, 0.5), &boxed),
                &|setup| setup.scheme = Scheme::Paper,
            ),
        ),
        (
            "prescribed",
            changed(langmuir(), &|setup| {
                setup.flow = Flow::Prescribed(PrescribedFlow::unsteady(swelling, 3))
            }),
        ),
    ];
    variants.extend(
        about_an_axis
            .into_iter()
            .filter(|_| lattice.dimension() == 2),
    );
    variants
}

fn compare(lattice: Lattice, cells: [usize; 3]) {
    for (index, (name, setup)) in variants(lattice, cells).into_iter().enumerate() {
        // The twin is slow in 3D, so there each variant takes one clock or two.
        let clocks = match lattice.dimension() {
            2 => &CLOCKS[..],
            _ => &CLOCKS[(index + cells[0] / 2) % 2..][..1],
        };
        for &(every, mobility, steps) in clocks {
            compare_after(name, with_clock(setup.clone(), every, mobility), steps);
        }
    }
}

fn compare_after(name: &str, mut setup: Setup, steps: u64) {
    let (lattice, cells) = (setup.lattice, setup.cells);
    let mut last: Option<(Fields, Twin)> = None;
    for simd in Simd::available() {
        (setup.simd, setup.precision) = (Some(simd), Precision::F64);
        // The iteration that finds the first pressure may amplify the round-off of a vector width.
        let start = Simulation::new(setup.clone()).unwrap().fields();
        last.take_if(|(first, _)| difference(first, &start) > 1e-14);
        let (_, twin) = last.get_or_insert_with(|| {
            let mut twin = Twin::new(setup.clone(), start.clone());
            (0..steps).for_each(|_| twin.advance());
            (start, twin)
        });
        for (precision, tolerance) in crate::cases::precisions().zip([1e-12, 2e-4]) {
            setup.precision = precision;
            let gap = difference(&crate::cases::run(&setup, steps).fields(), &twin.fields());
            assert!(
                gap < tolerance,
                "{name} on {lattice:?} {cells:?}, {steps} steps, {simd:?}, {precision:?}: off by {gap:e}"
            );
        }
    }
}

#[test]
fn d2q9_equals_the_matrix_form() {
    for cells in [[37, 23, 1], [32, 3, 1], [1029, 3, 1], [2, 9, 1], [17, 2, 1]] {
        compare(Lattice::D2Q9, cells);
    }
}

#[test]
fn d3q19_equals_the_matrix_form() {
    for cells in [[5, 35, 8], [259, 2, 2]] {
        compare(Lattice::D3Q19, cells);
    }
}

#[test]
fn d3q27_equals_the_matrix_form() {
    compare(Lattice::D3Q27, [11, 7, 5]);
}
