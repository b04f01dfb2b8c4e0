//! What the result files hold.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::{PLAIN, bench};

#[test]
fn a_run_writes_each_file_at_its_interval_and_at_the_last_step() {
    let bench = bench();
    bench.run("lbm run drop.toml --set run.steps=210 --threads 3");
    let results = bench.results("out/drop");
    let names = "case.toml checkpoint.lbm drops.csv events.csv fields.pvd fields/step_0000000000.vti \
        fields/step_0000000100.vti fields/step_0000000200.vti fields/step_0000000210.vti final.npz \
        history.csv pictures/step_0000000000.png pictures/step_0000000150.png \
        pictures/step_0000000210.png report.html summary.json";
    assert_eq!(results.names("").join(" "), names);

    let history = results.history();
    let columns = "step time drop_count drop_volume surfactant_mass max_speed centroid_x centroid_y \
        velocity_x velocity_y deformation tilt_degrees roundness coverage_min coverage_max \
        interface_area wall_stress transport_velocity_x transport_velocity_y coverage_mean \
        tension_mean saturation shear_rate";
    assert_eq!(history.names.join(" "), columns);
    let steps: Vec<_> = (0..210).step_by(20).chain([210]).map(f64::from).collect();
    assert_eq!(history.column("step"), steps);

    let summary = results.summary();
    let expected = serde_json::json!({
        "status": "finished", "steps": 210, "time": 210.0, "cells": [45, 31], "threads": 3,
        "ranks": 1, "precision": "f64", "lattice": "D2Q9",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&summary[key], value, "{key}");
    }
    assert!(summary["mlups"].as_f64().unwrap() > 0.0);
    assert!(summary["simd"].is_string() && summary["warnings"].is_array());
    let drop = &summary["drops"][0];
    for key in [
        "deformation",
        "tilt_degrees",
        "coverage_min",
        "coverage_max",
    ] {
        assert_eq!(drop[key], history.last(key), "{key}");
    }
    assert_eq!(drop["center"][0], history.last("centroid_x"));
    assert_eq!(drop["velocity"][1], history.last("velocity_y"));
    assert_relative_eq!(
        drop["volume"].as_f64().unwrap(),
        64.0 * PI,
        max_relative = 0.02
    );
    let surfactant = drop["surfactant"].as_f64().unwrap();
    assert_relative_eq!(surfactant, 0.3 * 16.0 * PI, max_relative = 0.02);
}

#[test]
fn an_interval_of_0_turns_its_files_off() {
    let bench = bench();
    let off = "--set output.history_every=0 --set output.checkpoint_every=0";
    bench.run(&format!("lbm run drop.toml {PLAIN} {off}"));
    let results = bench.results("out/drop");
    let names = [
        "case.toml",
        "drops.csv",
        "events.csv",
        "final.npz",
        "history.csv",
        "report.html",
        "summary.json",
    ];
    assert_eq!(results.names(""), names);
    assert_eq!(results.history().column("step"), [0.0, 300.0]);
}

#[test]
fn arrays_are_indexed_by_x_y_z_and_component_and_are_0_in_solids() {
    let bench = bench();
    let flow = r#"--set 'flow.velocity=["x / 1e4", "y / 1e4", "-z / 1e4"]'"#;
    bench.run(&format!(
        "lbm run ball.toml {PLAIN} {flow} --set run.steps=0"
    ));
    let arrays = bench.results("out/ball").arrays();
    let names = [
        "bulk",
        "coverage",
        "phase",
        "pressure",
        "solid",
        "surfactant",
        "tension",
        "velocity",
    ];
    assert!(arrays.keys().eq(names));
    assert_eq!(arrays["velocity"].shape, [30, 22, 19, 3]);
    for cell in [
        [11, 12, 8],
        [11, 17, 8],
        [16, 12, 8],
        [11, 12, 15],
        [2, 3, 17],
    ] {
        let [x, y, z] = cell.map(|i| i as f64 + 0.5);
        let distance = (x - 11.0).hypot(y - 12.0).hypot(z - 8.0) - 6.0;
        let phase = (1.0 - (distance / 2.0).tanh()) / 2.0;
        assert_abs_diff_eq!(arrays["phase"].at(&cell), phase, epsilon = 1e-3);
    }
    for (axis, velocity) in [2.5e-4, 3.5e-4, -17.5e-4].into_iter().enumerate() {
        let found = arrays["velocity"].at(&[2, 3, 17, axis]);
        assert_abs_diff_eq!(found, velocity, epsilon = 1e-5);
    }

    bench.run(&format!("lbm run ball.toml {PLAIN} --overwrite"));
    let arrays = bench.results("out/ball").arrays();
    let solid = &arrays["solid"];
    assert_eq!(
        [[24, 11, 10], [24, 12, 10]].map(|cell| solid.at(&cell)),
        [1.0, 0.0]
    );
    // A disc of radius 3 about a corner of the grid holds 32 cell centres.
    assert_eq!(solid.sum(), 32.0 * 12.0);
    for (name, array) in arrays.iter().filter(|(name, _)| *name != "solid") {
        let mut cells = array.values.iter().zip(solid.values.iter().cycle());
        assert!(cells.all(|(value, solid)| value * solid == 0.0), "{name}");
        assert!(array.values.iter().any(|&value| value != 0.0), "{name}");
    }
}

#[test]
fn the_totals_are_the_arrays_integrals_and_account_for_all_that_came_and_went() {
    let bench = bench();
    bench.run(&format!("lbm run device.toml {PLAIN} --set run.time=1800"));
    let results = bench.results("out/device");
    let (history, arrays) = (results.history(), results.arrays());
    let cell_area = 0.5 * 0.5;
    let totals = ["drop_volume", "surfactant_mass", "dissolved_mass"];
    for (total, array) in totals.into_iter().zip(["phase", "surfactant", "bulk"]) {
        let integral = arrays[array].sum() * cell_area;
        assert_relative_eq!(history.last(total), integral, max_relative = 1e-12);
        let left = history.last(&format!("{total}_out"));
        assert!(left > 0.1 * history.column(total)[0], "{total}");
    }

    let kept = |total: &str, row: usize| {
        let at = |suffix| history.column(&format!("{total}{suffix}"))[row];
        at("") - at("_in") + at("_out")
    };
    let capacity = 0.7;
    let surfactant = |row| capacity * kept("surfactant_mass", row) + kept("dissolved_mass", row);
    for row in 1..history.rows.len() {
        assert_relative_eq!(
            kept("drop_volume", row),
            kept("drop_volume", 0),
            max_relative = 1e-10
        );
        assert_relative_eq!(surfactant(row), surfactant(0), max_relative = 1e-10);
    }
    // The inlet is 14 wide, and its speed rises to 0.02 within the first 10 of 1800 units of time.
    let fed = 14.0 * 0.02 * (1800.0 - 5.0);
    assert_relative_eq!(history.last("volume_in"), fed, max_relative = 0.005);
    assert_relative_eq!(history.last("volume_out"), fed, max_relative = 0.01);
    let thread = history.last("drop_volume_in");
    assert_relative_eq!(thread, fed * 4.0 / 14.0, max_relative = 0.01);
    let dissolved = history.last("dissolved_mass_in");
    assert_relative_eq!(dissolved, 0.03 * (fed - thread), max_relative = 0.05);
}

#[test]
fn every_thread_count_writes_the_same_bytes() {
    let bench = bench();
    for case in ["drop", "ball", "device"] {
        for threads in 1..=3 {
            bench.run(&format!(
                "lbm run {case}.toml --threads {threads} --out {case}{threads}"
            ));
            let [first, this] = [1, threads].map(|n| bench.results(&format!("{case}{n}")));
            this.assert_same_as(&first);
        }
    }
}

#[test]
fn the_saved_case_holds_the_overrides_and_runs_to_the_same_bits() {
    let bench = bench();
    let sets = "--set U=0.01 --set run.precision=f32 --set run.time=90";
    bench.run(&format!(
        "lbm run drop.toml {PLAIN} {sets} --out a; lbm run a/case.toml --out b"
    ));
    let [a, b] = ["a", "b"].map(|folder| bench.results(folder));
    assert_eq!(b.summary()["precision"], "f32");
    assert_eq!(b.summary()["steps"], 90);
    for name in ["case.toml", "final.npz", "history.csv", "checkpoint.lbm"] {
        assert!(a.bytes(name) == b.bytes(name), "{name}");
    }
}

#[test]
fn a_steady_run_stops_early_at_the_answer_of_a_long_one() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN} --set U=0.004 --set output.history_every=0");
    bench.run(&format!(
        "{run} --set run.steps=1e6 --set run.steady=1e-3 --out early"
    ));
    let early = bench.results("early");
    let steps = early.summary()["steps"].as_u64().unwrap();
    assert_eq!(early.summary()["status"], "finished");
    assert_eq!(early.summary()["steady"], true);
    assert!(steps < 50_000, "{steps}");
    bench.run(&format!("{run} --set run.steps={} --out long", 2 * steps));
    let [early, long] = [early, bench.results("long")].map(|run| run.history().last("deformation"));
    assert_relative_eq!(early, long, max_relative = 0.01);
}

#[test]
fn drops_are_listed_largest_first_and_whole_across_a_periodic_face() {
    let bench = bench();
    let drops = "[{center=[25,15],radius=6},{center=[1,16],radius=9}]";
    bench.run(&format!(
        "lbm run drop.toml {PLAIN} --set 'drops={drops}' --set run.steps=0"
    ));
    let summary = bench.results("out/drop").summary();
    let drops = summary["drops"].as_array().unwrap();
    assert_eq!(drops.len(), 2);
    for (drop, (x, radius)) in drops.iter().zip([(1.0, 9.0), (25.0, 6.0)]) {
        assert_abs_diff_eq!(drop["center"][0].as_f64().unwrap(), x, epsilon = 0.05);
        let volume = drop["volume"].as_f64().unwrap();
        assert_relative_eq!(volume, PI * radius * radius, max_relative = 0.01);
    }
}
