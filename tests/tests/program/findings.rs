//! The findings, whether a run is sound, and how the report opens.

use approx::assert_relative_eq;

use crate::{PLAIN, bench};

/// A drop that weighs almost nothing drifts with its fluid, at 0.02 cells a step.
const DRIFTING: &str = r#"
domain = { cells = [32, 64], size = [32, 64], units = { length = "<mm>", time = "s" } }
fluids.ambient = { density = 1, viscosity = 0.1 }
fluids.drop = { density = 0.99, viscosity = 0.1 }
interface.tension = 0.005
flow = { gravity = [0, -1e-9], velocity = [0, 0.02] }
drops = [{ center = [16, 30], radius = 9 }]
run = { time = 1900, time_step = 1 }
"#;

fn terminal_speed(results: &lbm_tests::Results) -> f64 {
    results.summary()["findings"]["terminal_speed"]
        .as_f64()
        .unwrap()
}

#[test]
fn a_terminal_speed_holds_across_a_periodic_face_and_opens_the_report() {
    let bench = bench();
    bench.write("drift.toml", DRIFTING);
    let ended = bench.run(&format!("lbm run drift.toml {PLAIN}"));
    assert!(ended.stdout.contains("terminal_speed = 0.0"));
    let results = bench.results("out/drift");
    assert_relative_eq!(terminal_speed(&results), 0.02, max_relative = 0.005);
    assert_eq!(results.summary()["findings"].as_object().unwrap().len(), 1);
    assert_eq!(results.summary()["sound"], true);

    let page = results.text("report.html");
    let opening = page.split("<h2>").next().unwrap();
    for phrase in ["finished, sound", "terminal speed", " &lt;mm&gt;/s"] {
        assert!(opening.contains(phrase), "{phrase}");
    }
    assert!(!page.contains("<mm>") && !page.contains("not reached"));
    assert!(page.contains("Centroid of the drops"));
    for idle in ["Number of drops", "Volume of drop fluid", "Tilt of"] {
        assert!(!page.contains(idle), "{idle}");
    }
}

#[test]
fn a_drop_that_has_come_to_rest_under_the_lid_keeps_the_speed_of_its_rise() {
    let bench = bench();
    bench.write("drift.toml", DRIFTING);
    let rising = "--set boundaries.y=wall --set 'flow.velocity=[0, 0]' --set 'flow.gravity=[0, -2e-4]' \
        --set fluids.drop.density=0.5 --set 'drops.center=[16, 16]' --set interface.tension=0.01";
    let sweep = "--vary run.time=2500,14000 --plot terminal_speed --out a";
    bench.run(&format!("lbm sweep drift.toml {PLAIN} {rising} {sweep}"));
    let speeds = bench
        .results("a")
        .table("sweep.csv")
        .column("terminal_speed");
    let late = bench.results("a/run.time=14000");
    assert!(late.history().last("velocity_y") < 0.2 * speeds[0]);
    assert_eq!(terminal_speed(&late), speeds[1]);
    assert_relative_eq!(speeds[1], speeds[0], max_relative = 0.02);
}

#[test]
fn no_green_badge_stands_over_a_sign() {
    let bench = bench();
    let at_floor = "--set surfactant.tension_floor=0.9 --set run.steps=20";
    bench.run(&format!("lbm run drop.toml {PLAIN} {at_floor}"));
    bench.attempt("lbm run unstable.toml").expect(3, &[]);
    for results in ["out/drop", "out/unstable"].map(|folder| bench.results(folder)) {
        assert_eq!(results.summary()["sound"], false);
        let page = results.text("report.html");
        assert!(page.contains("not sound") && !page.contains("status good"));
    }
}

#[test]
fn a_cycle_of_pressure_fills_the_pores_and_empties_them_round_a_loop() {
    let bench = bench();
    bench.run(&format!(
        "lbm run imbibition {PLAIN} --set n=24 --set duration=0.008"
    ));
    let results = bench.results("out/imbibition");
    let history = results.history();
    let [pressure, saturation] = ["pressure_x_min", "saturation"].map(|name| history.column(name));
    // The first throat holds about 1000 Pa, and the last pore lets go below about 600.
    let is_high = |row: &usize| pressure[*row] > 800.0;
    let rows = 0..pressure.len();
    let [drained, imbibed] =
        [rows.clone().find(is_high), rows.rev().find(is_high)].map(|row| saturation[row.unwrap()]);
    assert!(drained < 0.3 && imbibed > 0.6, "{drained} {imbibed}");
    assert!(history.last("saturation") < imbibed - 0.1);
    let page = results.text("report.html");
    let curve = page.split("<figcaption>Capillary pressure").nth(1).unwrap();
    let curve = curve.split("</figure>").next().unwrap();
    assert!(
        ["drainage", "imbibition", "pressure (Pa)"]
            .iter()
            .all(|name| curve.contains(name))
    );
}
