//! `[films]`, and the drops that the solver gets one by one.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use lbm_cases::Case;

use crate::files::centres;
use crate::{BOX, assert_says, described, read, refusal};

const PAIR: &str = r#"domain.cells = [120, 80]
fluids.ambient = { density = 1, viscosity = 0.1 }
interface.tension = 0.005
surfactant.diffusivity = 0.05
run.steps = 100
drops = [
    { center = [40, 40], radius = 20, coverage = 0.2 },
    { center = [61, 40], radius = 13, coverage = 0.6 },
]
[films]
"#;

/// At the default width.
pub fn phase(distance: f64) -> f64 {
    (1.0 - (distance / 2.0).tanh()) / 2.0
}

/// The integral of each drop's phase, and the highest sum of phases in a cell.
pub fn volumes(case: &Case) -> (Vec<f64>, f64) {
    let seeds = case.setup().films.unwrap().seeds;
    let (mut volumes, mut fullest) = (Vec::new(), 0.0_f64);
    for seeds in centres(case).map(|at| seeds(at)) {
        for seed in &seeds {
            volumes.resize(volumes.len().max(seed.drop as usize + 1), 0.0);
            volumes[seed.drop as usize] += phase(seed.distance);
        }
        fullest = fullest.max(seeds.iter().map(|seed| phase(seed.distance)).sum());
    }
    (volumes, fullest)
}

fn seeds_at(case: &Case, x: f64, y: f64) -> Vec<(u32, f64, f64)> {
    let seeds = (case.setup().films.unwrap().seeds)([x, y, 0.5]);
    Vec::from_iter(seeds.iter().map(|s| (s.drop, s.distance, s.coverage)))
}

#[test]
fn spheres_that_overlap_meet_at_their_radical_plane() {
    // The circles cross at (56, 52), as 16^2 + 12^2 = 20^2 and 5^2 + 12^2 = 13^2.
    let case = read(PAIR, &[]);
    assert_eq!(seeds_at(&case, 56.0, 52.0), [(0, 0.0, 0.2), (1, 0.0, 0.6)]);
    assert_eq!(seeds_at(&case, 58.0, 40.0), [(0, 2.0, 0.2), (1, -2.0, 0.6)]);
    assert_eq!(
        (case.setup().interface.unwrap().distance)([58.0, 40.0, 0.5]),
        -2.0
    );
    assert!(volumes(&case).1 < 1.0 + 1e-12);
    assert_eq!(case.warnings(), [""; 0]);
}

#[test]
fn every_drop_within_reach_is_listed() {
    let case = read(PAIR, &["drops.1.center=[90, 40]"]);
    assert_eq!(seeds_at(&case, 61.5, 40.0), [(0, 1.5, 0.2), (1, 15.5, 0.6)]);
    assert_eq!(seeds_at(&case, 5.0, 40.0), [(0, 15.0, 0.2)]);
}

#[test]
fn drops_meet_across_periodic_faces_on_both_sides() {
    let sets = [
        "domain.cells=[64, 80]",
        "drops.radius=20",
        "drops.0.center=[0, 40]",
        "drops.1.center=[32, 40]",
    ];
    let (volumes, fullest) = volumes(&read(PAIR, &sets));
    let segment = 400.0 * 0.8_f64.acos() - 16.0 * 12.0;
    assert_relative_eq!(volumes[0], PI * 400.0 - 2.0 * segment, max_relative = 0.01);
    assert_relative_eq!(volumes[0], volumes[1], max_relative = 1e-9);
    assert!(fullest < 1.0 + 1e-12);
}

#[test]
fn a_drop_meets_a_layer_at_equal_depths() {
    let case = read(PAIR, &["drops.1.distance=abs(y - 72) - 16"]);
    assert_eq!(seeds_at(&case, 40.0, 58.0), [(0, 0.0, 0.2), (1, 0.0, 0.6)]);
    assert!(volumes(&case).1 < 1.0 + 1e-12);
}

#[test]
fn a_lifetime_is_in_the_users_time() {
    assert!(read(PAIR, &[]).setup().films.unwrap().lifetime.is_none());
    let sets = [
        "domain.size=[120, 80]",
        "run.time_step=0.5",
        "films.lifetime=100 / (1 - coverage)",
    ];
    let case = read(PAIR, &sets);
    assert_eq!(case.setup().films.unwrap().lifetime.unwrap()(0.75), 800.0);
    assert_eq!(
        described(&case, "films last"),
        "500 steps at a coverage of 0.6"
    );
    let difference = case.physics_difference(read(PAIR, &sets[..2]).physics());
    assert_says(&difference.unwrap(), &["`films.lifetime` was not set"]);
    let plain = read(&PAIR.replace("[films]", ""), &[]);
    assert!(
        plain
            .physics_difference(read(PAIR, &[]).physics())
            .is_some()
    );
}

#[test]
fn bad_films_are_refused_by_name() {
    for (set, message) in [
        ("films.lifetime=-1", "`films.lifetime` is -1"),
        ("films.lifetime=sqrt(0.5 - coverage)", "at coverage 0.501"),
        ("films.lifetime=x", "`films.lifetime`"),
        ("run.scheme=paper", "`films` is no part of the paper's"),
        (
            "drops.1.center=[45, 40]",
            "`drops[1]` lies wholly within `drops[0]`",
        ),
    ] {
        assert_says(&refusal(PAIR, &[set]), &[message]);
    }
    assert_says(
        &refusal(BOX, &["films={}"]),
        &["`films` has no effect with one fluid"],
    );
}
