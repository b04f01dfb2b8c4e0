//! A run that blows up.

use crate::bench;

#[test]
fn a_diverging_run_names_step_place_and_cause_and_keeps_its_last_good_state() {
    let bench = bench();
    let ended = bench
        .attempt("lbm run unstable.toml")
        .expect(3, &["in cell ["]);
    let results = bench.results("out/unstable");
    let summary = results.summary();
    assert_eq!(summary["status"], "diverged");
    let divergence = &summary["divergence"];
    let [good, bad] = [&summary["steps"], &divergence["step"]].map(|step| step.as_u64().unwrap());
    assert!(0 < good && good < bad && bad <= good + 10, "{good} {bad}");
    let cause = divergence["likely_cause"].as_str().unwrap();
    assert!(cause.len() > 20 && ended.stderr.contains("Likely cause: "));
    for phrase in [
        &format!("diverged at step {bad}"),
        &format!("of step {good}"),
        cause,
    ] {
        assert!(ended.stderr.contains(phrase), "{}", ended.stderr);
    }
    assert!(results.text("report.html").contains("diverged at step"));

    bench.run(&format!(
        "lbm run unstable.toml --set run.steps={good} --out short"
    ));
    for name in ["final.npz", "history.csv", "checkpoint.lbm"] {
        assert!(
            results.bytes(name) == bench.results("short").bytes(name),
            "{name}"
        );
    }
    let arrays = results.arrays();
    assert!(arrays.values().all(|array| array.sum().is_finite()));
}

#[test]
fn with_no_output_it_is_still_found_within_a_few_hundred_steps() {
    let bench = bench();
    let none = "--set output.history_every=0 --set output.checkpoint_every=0";
    bench
        .attempt(&format!("lbm run unstable.toml {none}"))
        .expect(3, &[]);
    let summary = bench.results("out/unstable").summary();
    let [good, bad] = [&summary["steps"], &summary["divergence"]["step"]].map(|n| n.as_u64());
    assert!(bad.unwrap() - good.unwrap() <= 250);
}

/// A long drop rounds up, and its surface loses a third of its length.
const OVERFULL: &str = r#"
domain.cells = [96, 48]
fluids.ambient = { density = 1, viscosity = 0.1 }
interface.tension = 0.01
surfactant = { diffusivity = 0.05, elasticity = 0.01 }
drops = [{ distance = "hypot(max(abs(x - 48) - 32, 0), y - 24) - 6", coverage = 0.9 }]
run.steps = 20000
"#;

#[test]
fn surfactant_that_no_longer_fits_ends_the_run_with_that_cause() {
    let bench = bench();
    bench.write("overfull.toml", OVERFULL);
    let phrases = ["beyond saturation", "no longer fits"];
    let command = format!("lbm run overfull.toml {}", crate::PLAIN);
    bench.attempt(&command).expect(3, &phrases);
    let results = bench.results("out/overfull");
    assert_eq!(results.summary()["status"], "diverged");
    let coverage = results.history().last("coverage_mean");
    assert!((1.2..1.3).contains(&coverage), "{coverage}");
}
