//! `flow.relaxation_time`, and the keys of a solution.

use approx::assert_relative_eq;
use lbm_cases::Example;
use lbm_core::Flow;

use crate::{assert_says, described, example, read, refusal};

const NAME: &str = "pendant_drop_triton";

fn without_the_key() -> String {
    let text = Example::named(NAME).unwrap().text;
    text.replace("relaxation_time = 0.1", "")
}

#[test]
fn tension_weight_and_diffusion_stay() {
    let case = example(NAME, &["flow.relaxation_time=0.2"]);
    let (setup, units) = (case.setup(), case.units());
    let Flow::Solved(flow) = &setup.flow else {
        panic!("the flow is prescribed");
    };
    let weight = (flow.drop.density - flow.ambient.density) * flow.gravity[0];
    let bulk = setup.surfactant.as_ref().unwrap().bulk.as_ref().unwrap();
    for (found, given) in [
        (weight * units.pressure() / units.length(), 996.8 * 9.81),
        (flow.tension * units.pressure() * units.length(), 0.0728),
        (
            bulk.diffusivity * units.length() * units.velocity(),
            2.6e-10,
        ),
        (bulk.cmc.unwrap() * units.bulk(), 0.23),
    ] {
        assert_relative_eq!(found, given, max_relative = 1e-9);
    }
    assert!(bulk.is_in_drops && case.warnings().is_empty());
    assert!(case.steps() * 20 < read(&without_the_key(), &[]).steps());
    assert_eq!(described(&case, "density ratio"), "831.7");
}

#[test]
fn it_is_suggested_where_it_saves_hours_and_warned_of_where_it_lags() {
    let warnings = |sets: &[&str]| read(&without_the_key(), sets).warnings().join("\n");
    assert_says(
        &warnings(&["run.time=2000"]),
        &["`flow.relaxation_time = 10`"],
    );
    assert!(!warnings(&["run.time=1"]).contains("relaxation_time"));
    assert_says(
        &warnings(&["flow.relaxation_time=20"]),
        &["lag behind", "to 6 or less"],
    );
}

#[test]
fn what_has_no_meaning_is_refused() {
    for (set, words) in [
        ("flow.reynolds=0.1", "reynolds"),
        ("flow.relaxation_time=0", "flow.relaxation_time"),
        ("flow.relaxation_time=1e9", "out of all proportion"),
        ("surfactant.bulk.fluid=water", "ambient, drop"),
        ("surfactant.bulk.cmc=0", "surfactant.bulk.cmc"),
    ] {
        assert_says(
            &refusal(Example::named(NAME).unwrap().text, &[set]),
            &[words],
        );
    }
}

#[test]
fn the_equilibrium_heeds_micelles_and_frumkins_interaction() {
    let coverage = |sets: &[&str]| described(&example(NAME, sets), "equilibrium coverage");
    assert_eq!(coverage(&["surfactant.bulk.cmc=0.033 / 50"]), "0.5");
    let frumkin = ["surfactant.isotherm=frumkin", "surfactant.interaction=2"];
    assert_eq!(
        coverage(&[&frumkin[..], &["concentration=0.033 / 50 / exp(1)"]].concat()),
        "0.5"
    );
}
