//! `lbm converge`.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::ranks::on;
use crate::{PLAIN, bench};

fn studies(bench: &lbm_tests::Bench, folder: &str) -> Value {
    serde_json::from_slice(&bench.results(folder).bytes("converge.json")).unwrap()
}

const SLIT: &str = r#"
domain = { cells = [16, 32], size = [0.5e-3, 1e-3] }
boundaries.y = "wall"
fluids.ambient = { density = 1000, viscosity = 1e-3 }
flow.force = [1, 0]
run.time = 2
"#;

#[test]
fn the_error_bar_covers_a_known_answer_and_more_grids_resume_the_study() {
    let bench = bench();
    bench.write("slit.toml", SLIT);
    let converge = format!("lbm converge slit.toml {PLAIN} --out a");
    let ended = bench.run(&converge);
    assert!(ended.stdout.contains("permeability = "), "{}", ended.stdout);
    let first = studies(&bench, "a");
    let study = &first["permeability"];
    assert_eq!(study["cells"], json!([[8, 16], [11, 22], [16, 32]]));
    assert!(first["max_speed"].is_object() && study["sound"] == true);
    let number = |value: &Value| value.as_f64().unwrap();
    let [limit, bar] = ["extrapolated", "uncertainty"].map(|key| number(&study[key]));
    let exact = 1e-6 / 12.0;
    let error = (number(&study["values"][2]) - exact).abs();
    assert!(
        error < bar && bar < 2.0 * error && (limit - exact).abs() < 0.1 * error,
        "{study}"
    );
    assert!((number(&study["order"]) - 2.0).abs() < 0.1, "{study}");
    let plot = bench.results("a").picture("converge.png");
    assert!(plot.find(|colour| colour == [31, 119, 180]).len() > 300);

    bench.attempt(&converge).expect(2, &["--resume"]);
    let finer = "--scales 1.5,0.71,1 --quantity permeability --resume";
    let ended = bench.run(&format!("{} {converge} {finer}", on(2)));
    assert_eq!(ended.stdout.matches("resuming from").count(), 2);
    let second = studies(&bench, "a");
    assert_eq!(second.as_object().unwrap().len(), 1);
    assert!(number(&second["permeability"]["uncertainty"]) < 0.5 * bar);
}

#[test]
fn a_number_of_steps_is_the_same_time_on_every_grid() {
    let bench = bench();
    let sets = "--set run.steps=400 --set run.time_step=6.25e-5";
    bench.run(&format!(
        "lbm converge wave.toml {PLAIN} {sets} --quantity time,max_speed"
    ));
    let found = studies(&bench, "out/wave_converge");
    let exact = 1e-3 * (-TAU * TAU * 0.025).exp();
    for (name, expected, tolerance) in [("time", 0.025, 0.002), ("max_speed", exact, 0.04)] {
        for value in found[name]["values"].as_array().unwrap() {
            assert!(
                (value.as_f64().unwrap() / expected - 1.0).abs() < tolerance,
                "{found}"
            );
        }
    }
}

#[test]
fn it_says_when_values_do_not_converge() {
    let bench = bench();
    let ended = bench.run(&format!("lbm converge wave.toml {PLAIN} --quantity step"));
    assert!(ended.stdout.contains("step does not converge"));
    let study = &studies(&bench, "out/wave_converge")["step"];
    assert!(study["order"].is_null() && study["extrapolated"].is_null());
    let [first, last] = [0, 2].map(|grid| study["values"][grid].as_f64().unwrap());
    assert_eq!(study["uncertainty"], last - first);
}

#[test]
fn a_bad_request_is_refused_before_anything_runs() {
    let bench = bench();
    for (arguments, phrase) in [
        ("drop.toml", "domain.size"),
        ("wave.toml --quantity speed", "max_speed"),
        ("wave.toml --scales 1,2", "three grids"),
        ("wave.toml --scales 0,1,2", "above 0"),
        ("wave.toml --scales nan,1,2", "above 0"),
        ("wave.toml --scales 0.5,1,1.001", "no finer"),
        ("wave.toml --scales 0.001,1,2", "too few cells"),
    ] {
        (bench.attempt(&format!("lbm converge {arguments}"))).expect(2, &[phrase]);
        assert!(!bench.path("out").exists());
    }
}
