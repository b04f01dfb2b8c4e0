//! Faces whose formulas know the time.

use crate::ranks::on;
use crate::{PLAIN, bench};

const LATE_INLET: &str = r#"
domain = { cells = [16, 8] }
fluids.ambient = { density = 1, viscosity = 0.1 }
run = { steps = 100000, steady = 1e-3 }

[boundaries]
x_min = { type = "inlet", velocity = ["0.01 * max(0, min(1, (t - 3000) / 100))", 0] }
x_max = "outlet"
y = "wall"
"#;

#[test]
fn a_run_is_not_steady_before_its_faces_have_stopped_changing() {
    let bench = bench();
    bench.write("late.toml", LATE_INLET);
    bench.run(&format!("lbm run late.toml {PLAIN} --out late"));
    let (summary, history) = (
        bench.results("late").summary(),
        bench.results("late").history(),
    );
    assert_eq!(summary["steady"], true);
    assert!((3100.0..10_000.0).contains(&history.last("step")));
    assert!(history.last("max_speed") > 0.014);
}

const SWING: &str = r#"
domain = { cells = [8, 8] }
fluids.ambient = { density = 1, viscosity = 0.5 }
run.steps = 30000
output.history_every = 2500

[boundaries]
y_min = "wall"
y_max = { type = "wall", velocity = ["0.01 * sin(2 * pi * t / 30000)", 0] }
"#;

#[test]
fn the_stress_on_a_slow_wall_follows_its_speed_on_ranks_and_through_a_resume() {
    let bench = bench();
    bench.write("swing.toml", SWING);
    let run = format!("lbm run swing.toml {PLAIN}");
    bench.run(&format!(
        "{run} --out a; {run} --out b --set run.steps=5000; {run} --out b --resume; \
         {} {run} --set run.cut=[2,1] --out c",
        on(2)
    ));
    for folder in ["a", "b", "c"] {
        let history = bench.results(folder).history();
        for (time, stress) in
            (history.column("time").into_iter()).zip(history.column("wall_stress"))
        {
            let couette = 0.5 * 0.01 / 8.0;
            let exact = (std::f64::consts::TAU * time / 30000.0).sin();
            assert!((stress / couette - exact).abs() < 0.015, "{folder}, {time}");
        }
    }
}

#[test]
fn bad_motions_of_a_wall_are_refused() {
    let bench = bench();
    bench.write("swing.toml", SWING);
    for (velocity, phrase) in [
        (r#"[0, "0.01 * t"]"#, "points through the wall"),
        (r#"["0.01 * x", 0]"#, "`x`"),
        (r#"["0.01 * sqrt(1 - t / 100)", 0]"#, "at t = "),
        (r#"["0.001 * t", 0]"#, "speed of sound"),
    ] {
        let check = format!("lbm check swing.toml --set 'boundaries.y_max.velocity={velocity}'");
        bench.attempt(&check).expect(2, &[phrase]);
    }
}
