//! Many shapes, of which each place looks at only a few.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lbm_cases::{Case, interruptible};
use lbm_core::Vector;

use crate::files::centres;
use crate::{DROP, read};

const SIDE: f64 = 200.0;
const FLUIDS: &str = "domain.cells = [200, 200]
fluids.ambient = { density = 1, viscosity = 0.1 }
run.steps = 1
";

/// The centres and the radii of 64 discs, of which some overlap and some cross the faces.
fn discs() -> Vec<[f64; 3]> {
    let disc = |index: u32| {
        let [x, y] = [index % 8, index / 8].map(|place| f64::from(25 * place + index * 7 % 11));
        [x + 0.3, y + 0.1, f64::from(7 + index * 5 % 8)]
    };
    (0..64).map(disc).collect()
}

fn listed(table: &str) -> String {
    let entry = |[x, y, radius]: [f64; 3]| {
        format!("[[{table}]]\ndistance = 'hypot(x - {x}, y - {y}) - {radius}'\n")
    };
    discs().into_iter().map(entry).collect()
}

fn distances(point: Vector, way: impl Fn(f64) -> f64) -> Vec<f64> {
    let distance = |[x, y, radius]: [f64; 3]| way(point[0] - x).hypot(way(point[1] - y)) - radius;
    discs().into_iter().map(distance).collect()
}

fn least(distances: impl IntoIterator<Item = f64>) -> f64 {
    distances.into_iter().fold(f64::MAX, f64::min)
}

#[test]
fn each_place_finds_its_nearest_solid_among_a_few() {
    let case = read(&format!("{FLUIDS}{}", listed("solids")), &[]);
    let setup = case.setup();
    for centre in centres(&case) {
        let near = Vec::from_iter(
            setup
                .solids_at(centre)
                .map(|solid| (solid.distance)(centre)),
        );
        assert!(near.len() <= 12, "{centre:?}");
        let all = setup.solids.iter().map(|solid| (solid.distance)(centre));
        assert_eq!(least(near), least(all));
    }
}

#[test]
fn drops_that_overlap_meet_at_equal_depths_across_periodic_faces_too() {
    let case = read(
        &format!(
            "{FLUIDS}interface.tension = 0.005\n[films]\n{}",
            listed("drops")
        ),
        &[],
    );
    let seeds = case.setup().films.unwrap().seeds;
    for centre in centres(&case).step_by(7) {
        let whole = distances(centre, |way| way - SIDE * (way / SIDE).round());
        let found = seeds(centre);
        for (drop, &own) in whole.iter().enumerate().filter(|drop| *drop.1 < 4.0) {
            let other = least(
                (0..64)
                    .filter(|&other| other != drop)
                    .map(|other| whole[other]),
            );
            let expected = own.max((own - other) / 2.0);
            let seed = found.iter().find(|seed| seed.drop as usize == drop);
            assert!(
                expected > 4.0 || (seed.unwrap().distance - expected).abs() < 1e-9,
                "{centre:?}"
            );
        }
    }
}

#[test]
fn reading_stops_once_it_is_asked_to() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    for is_stopped in [true, false] {
        let stop = Arc::new(AtomicBool::new(is_stopped));
        let case = pool.install(|| interruptible(&stop, || Case::from_text("my.toml", DROP, &[])));
        assert_eq!(case.map(|case| case.is_ok()), (!is_stopped).then_some(true));
    }
}
