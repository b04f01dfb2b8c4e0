//! Warnings before a run, each with its remedy.

use crate::{DROP, assert_says, read};

#[test]
fn doubtful_cases_are_warned_of() {
    assert_eq!(read(DROP, &[]).warnings(), [""; 0]);
    let doubts: &[(&[&str], &[&str])] = &[
        (
            &["R=3"],
            &[
                "radius of only 3 cells",
                "fade",
                "3 times as many cells across",
            ],
        ),
        (
            &["drops.distance=hypot(x - 24, y - 16) - 4"],
            &["radius of only 4", "2 times as many"],
        ),
        (&["R=25"], &["wider than the box along x"]),
        (
            &["speed=0.2"],
            &[
                "wall speed (`boundaries.y_max.velocity`) is 0.2",
                "5 times as many steps",
            ],
        ),
        (
            &["interface.tension=0.3"],
            &["the tension (`interface.tension`)"],
        ),
        (
            &["fluids.ambient.viscosity=1e-4"],
            &[
                "Reynolds number of one cell is 100",
                "5 times as many cells",
            ],
        ),
        (&["speed=1e-6"], &["spurious currents"]),
        (
            &["drops.distance=(x - 24)^2 + (y - 16)^2 - 100"],
            &["gradient of", "wrong width"],
        ),
        (&["interface.width=2"], &["stick to the grid"]),
        (&["interface.mobility=1e-6"], &["it is in lattice units"]),
        (
            &["surfactant.elasticity=2"],
            &["starts on `surfactant.tension_floor`"],
        ),
        (&["flow.gravity=[0, -1e-5]"], &["moves nothing"]),
        (
            &["boundaries.y=slip", "flow.force=[1e-5, 0]", "run.steps=1e5"],
            &["no wall resists"],
        ),
        (
            &["run.scheme=paper", "fluids.drop.density=0.01"],
            &["density ratio of 100"],
        ),
        (
            &["boundaries.y_min.contact_angle=pi / 3"],
            &["`boundaries.y_min.contact_angle` is 1.047 degrees"],
        ),
        (
            &["solids.distance=y - 2", "solids.contact_angle=175"],
            &["`solids.contact_angle` is 175 degrees"],
        ),
    ];
    for (sets, parts) in doubts {
        assert_says(&read(DROP, sets).warnings().join("\n"), parts);
    }
}

#[test]
fn only_a_wall_that_bears_the_drop_may_flatten_it() {
    let warnings = |sets: &str| {
        let bubble = ["fluids.drop.density=0.5", "flow.gravity=[0, -1e-4]"];
        read(
            DROP,
            &[&bubble[..], &Vec::from_iter(sets.split(' '))].concat(),
        )
        .warnings()
        .join("\n")
    };
    // The capillary length is 10 cells, so a puddle is 20 deep and gains ln 2 of them.
    assert_says(
        &warnings("boundaries.y_max.contact_angle=180"),
        &["flatten", "y_max", "about 3%", "1.8 times as many cells"],
    );
    assert!(!warnings("boundaries.y_min.contact_angle=180").contains("y_min"));
    assert!(!warnings("boundaries.y_min.contact_angle=180 R=10").contains("flatten"));
    // On a neutral wall a circle becomes half of one, which frees `pi^2 W^2 / (96 R^2)` of its area.
    assert_says(
        &warnings("boundaries.y_max.contact_angle=90"),
        &["flatten", "about 3%", "1.2 times as many cells"],
    );
    assert!(!warnings("boundaries.y_max.contact_angle=90 R=10").contains("flatten"));
}
