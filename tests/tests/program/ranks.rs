//! Several ranks. They are processes under `mpirun` with the feature `mpi`, and threads without.

#[cfg(feature = "mpi")]
mod processes;

use lbm_tests::{Bench, Results};

use crate::{PLAIN, bench};

/// What comes before a command to run it as this many ranks.
pub fn on(ranks: usize) -> String {
    match cfg!(feature = "mpi") {
        // Shared memory and the loopback interface alone, whatever network the machine has.
        true => format!(
            "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 \
             --mca btl self,vader --mca btl_vader_single_copy_mechanism none \
             --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0 -n {ranks}"
        ),
        false => format!("env LBM_TEST_RANKS={ranks}"),
    }
}

#[track_caller]
fn assert_close(name: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{name}");
    for (a, b) in found.iter().zip(expected) {
        assert!(
            (a - b).abs() <= tolerance * b.abs().max(1.0),
            "{name}: {a} is not {b}"
        );
    }
}

/// Sums over the grid are added in another order, so measurements agree less closely than fields.
#[track_caller]
fn assert_agree(found: &Results, expected: &Results) {
    assert_eq!(found.names(""), expected.names(""));
    let arrays = found.arrays();
    for (name, array) in expected.arrays() {
        assert_eq!(arrays[&name].shape, array.shape);
        let is_measured = ["coverage", "tension"].contains(&name.as_str());
        let tolerance = if is_measured { 1e-9 } else { 1e-12 };
        // A pressure near 0 is what is left of hydrostatic parts that cancel.
        let unit = match name.as_str() {
            "pressure" => (array.values.iter()).fold(1.0, |most, value| value.abs().max(most)),
            _ => 1.0,
        };
        let scaled = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value / unit));
        assert_close(
            &name,
            &scaled(&arrays[&name].values),
            &scaled(&array.values),
            tolerance,
        );
    }
    for file in ["history.csv", "drops.csv"]
        .into_iter()
        .filter(|file| expected.has(file))
    {
        let [found, expected] = [found, expected].map(|run| run.table(file));
        for name in &expected.names {
            let [found, expected] = [&found, &expected].map(|table| match name.as_str() {
                // A drop's tilt is only as well defined as the drop is deformed.
                "tilt_degrees" => (table.column(name).iter().zip(table.column("deformation")))
                    .map(|(tilt, deformation)| tilt * deformation)
                    .collect(),
                _ => table.column(name),
            });
            assert_close(name, &found, &expected, 1e-9);
        }
    }
    let drops = [found, expected].map(|run| numbers(&run.summary()["drops"]));
    assert_close("drops", &drops[0], &drops[1], 1e-9);
    for name in [expected.names("fields/"), expected.names("events")].concat() {
        assert!(
            found.bytes(&name) == expected.bytes(&name),
            "{name} differs"
        );
    }
    for name in expected.names("pictures/") {
        let count = found.picture(&name).differences(&expected.picture(&name));
        assert!(count < 20, "{count} pixels of {name} differ");
    }
}

fn numbers(value: &serde_json::Value) -> Vec<f64> {
    match value {
        serde_json::Value::Array(list) => list.iter().flat_map(numbers).collect(),
        serde_json::Value::Object(table) => table.values().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

/// Runs a case on one process, in `alone`, and then with each cut.
#[track_caller]
pub fn assert_cuts_agree(case: &str, cuts: &[&[usize]]) -> Bench {
    let bench = bench();
    bench.run(&format!("lbm run {case} --out alone"));
    for cut in cuts {
        let ranks = cut.iter().product();
        let run = format!("lbm run {case} --set 'run.cut={cut:?}' --out cut --overwrite");
        let ended = bench.run(&format!("{} {run}", on(ranks)));
        assert_eq!(ended.stdout.matches("finished at step").count(), 1);
        let summary = bench.results("cut").summary();
        assert_eq!(summary["ranks"], ranks);
        assert_eq!(summary["halo"]["bytes"].as_u64() > Some(0), ranks > 1);
        assert_agree(&bench.results("cut"), &bench.results("alone"));
    }
    bench
}

#[test]
fn a_sheared_drop_is_the_same_on_any_cut() {
    let cuts: [&[usize]; 5] = [&[1, 1], &[2, 1], &[1, 3], &[2, 2], &[4, 1]];
    assert_cuts_agree("drop.toml --set fluids.drop.density=1", &cuts);
    // A lighter drop has sums, whose round-off may turn the last digit in a file of fields.
    assert_cuts_agree("drop.toml --set output.fields_every=0", &cuts[1..]);
}

#[test]
fn a_soluble_drop_and_a_solid_in_three_dimensions_are_the_same_on_any_cut() {
    assert_cuts_agree("ball.toml", &[&[1, 1, 2], &[1, 3, 1], &[2, 1, 2]]);
}

#[test]
fn a_device_has_the_same_inflow_where_ranks_own_only_solid_or_no_open_face() {
    let bench = assert_cuts_agree("device.toml", &[&[1, 4], &[3, 1]]);
    let solid = &bench.results("alone").arrays()["solid"];
    assert!(solid.values[..70 * 11].iter().all(|&flag| flag == 1.0));
}

#[test]
fn a_duct_whose_outlet_is_cut_passes_what_it_is_fed() {
    let bench = assert_cuts_agree("duct.toml", &[&[1, 2, 2]]);
    let history = bench.results("alone").history();
    let fed = 0.02 * 16.0 * 16.0 * 1500.0;
    assert_close("inflow", &[history.last("volume_in")], &[fed], 0.005);
    assert_close("outflow", &[history.last("volume_out")], &[fed], 0.02);
    // In developed flow along a square duct, the greatest speed is 2.096 times the mean.
    assert_close("peak", &[history.last("max_speed") / 0.02], &[2.096], 0.03);
}

#[test]
fn a_drop_breaks_across_a_cut() {
    let bench = assert_cuts_agree("thread.toml", &[&[2, 2, 1]]);
    let history = bench.results("alone").history();
    assert_eq!(
        [history.column("drop_count")[0], history.last("drop_count")],
        [1.0, 2.0]
    );
}

#[test]
fn a_bubble_starts_from_the_same_pressure_and_a_large_grid_has_the_same_picture() {
    // A bubble's pressure is a sum over the ranks, so its fields agree to round-off, not in bytes.
    let bubble = "rising_bubble --set n=32 --set run.steps=20 --set output.fields_every=0";
    assert_cuts_agree(bubble, &[&[2, 2]]);
    let wide = "emulsion --set nx=2400 --set ny=32 --set run.steps=0 --set output.fields_every=0";
    assert_cuts_agree(wide, &[&[3, 1]]);
}

#[test]
fn a_run_saved_on_3_ranks_resumes_on_2_and_on_1() {
    let bench = bench();
    for (case, steps) in [("device", [133, 300, 400]), ("ball", [7, 12, 20])] {
        let run = |steps| format!("lbm run {case}.toml --set run.steps={steps}");
        bench.run(&format!("{} {} --out {case}", on(3), run(steps[0])));
        bench.run(&format!(
            "{} {} --out {case} --resume",
            on(2),
            run(steps[1])
        ));
        bench.run(&format!("{} --out {case} --resume", run(steps[2])));
        bench.run(&format!("{} --out unbroken --overwrite", run(steps[2])));
        assert_agree(&bench.results(case), &bench.results("unbroken"));
    }
}

#[test]
fn a_divergence_ends_all_ranks_with_one_message_and_the_last_good_state() {
    let bench = bench();
    // So harsh a start diverges before the flow has amplified the ranks' round-off.
    let run =
        "lbm run unstable.toml --set 'flow.velocity=[\"0.29 * sign(sin(2 * pi * y / 9))\", 0]'";
    bench.attempt(&format!("{run} --out alone")).expect(3, &[]);
    let ended = bench.attempt(&format!("{} {run} --out cut", on(3)));
    assert_eq!(
        ended
            .expect(3, &[])
            .stderr
            .matches("diverged at step")
            .count(),
        1
    );
    let [cut, alone] = ["cut", "alone"].map(|folder| bench.results(folder));
    assert_eq!(cut.summary()["divergence"], alone.summary()["divergence"]);
    assert_agree(&cut, &alone);
    let steps = &cut.summary()["steps"];
    bench.run(&format!("{run} --set run.steps={steps} --out cut --resume"));
}

#[test]
fn a_refusal_is_printed_once() {
    let bench = bench();
    bench.run(&format!(
        "lbm run drop.toml {PLAIN} --out used; cp -r used damaged"
    ));
    let mut checkpoint = bench.results("used").bytes("checkpoint.lbm");
    // The last rank checks this part.
    *checkpoint.iter_mut().nth_back(10).unwrap() ^= 1;
    bench.write("damaged/checkpoint.lbm", checkpoint);
    for (arguments, phrase) in [
        ("--set sigma=-1", "error:"),
        ("--bogus", "unexpected argument"),
        ("--out used", "already holds"),
        ("--out damaged --resume", "is damaged"),
    ] {
        let ended = bench.attempt(&format!("{} lbm run drop.toml {arguments}", on(3)));
        assert_eq!(ended.expect(2, &[phrase]).stderr.matches(phrase).count(), 1);
    }
}

#[test]
fn a_sweep_runs_each_case_on_all_ranks() {
    let bench = bench();
    let sweep = format!("lbm sweep drop.toml {PLAIN} --vary U=0.01,0.02 --set run.steps=40");
    bench.run(&format!("{sweep} --out alone; {} {sweep} --out cut", on(2)));
    let [cut, alone] = ["cut", "alone"].map(|out| bench.results(out).table("sweep.csv"));
    let name = "deformation";
    assert_close(name, &cut.column(name), &alone.column(name), 1e-9);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_to_be_one_of_several_ranks() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN}");
    for sign in [
        "OMPI_COMM_WORLD_SIZE=2",
        "PMI_SIZE=4",
        "SLURM_STEP_NUM_TASKS=2",
        "PMIX_RANK=1",
    ] {
        (bench.attempt(&format!("{sign} {run}"))).expect(2, &[sign, "--features mpi"]);
        assert!(!bench.path("out").exists());
    }
    bench.run(&format!("OMPI_COMM_WORLD_SIZE=1 SLURM_NTASKS=8 {run}"));
}
