//! `lbm sweep`.

use nix::sys::signal::Signal;

use crate::{PLAIN, bench};

#[test]
fn one_command_gives_deformation_against_ca_with_its_plot() {
    let bench = bench();
    let small = "--set R=8 --set length=6 --set height=5 --set Re=0.5 --set Pe=1 --set strain=0.5";
    let vary = "--vary Ca=0.05,0.1,1/5 --vary beta=0,0.5";
    bench.run(&format!("lbm sweep sheared_drop {small} {PLAIN} {vary}"));
    bench.run(&format!(
        "lbm run sheared_drop {small} {PLAIN} --set Ca=0.1 --set beta=0.5"
    ));
    let sweep = bench.results("out/sheared_drop_sweep");
    let (table, single) = (
        sweep.table("sweep.csv"),
        bench.results("out/sheared_drop").history(),
    );
    assert_eq!(table.names[..2], ["Ca", "beta"]);
    let (columns, findings) = table.names[2..].split_at(single.names.len());
    assert_eq!(columns, single.names);
    assert_eq!(findings, ["effective_viscosity", "sound"]);
    assert_eq!(table.rows.len(), 6);
    assert_eq!(table.rows[3][..2], ["0.1", "0.5"]);
    assert_eq!(
        table.rows[3][2..][..columns.len()],
        single.rows.last().unwrap()[..]
    );
    let found = &bench.results("out/sheared_drop").summary()["findings"];
    assert_eq!(
        found["effective_viscosity"],
        table.column("effective_viscosity")[3]
    );
    assert_eq!(table.column("sound"), [1.0; 6]);
    let deformation = table.column("deformation");
    assert!((0..4).all(|row| deformation[row] < deformation[row + 2]));
    assert!(
        deformation[0] < deformation[1],
        "surfactant lowers the tension"
    );

    let plot = sweep.picture("sweep.png");
    for line in [[31, 119, 180], [255, 127, 14]] {
        assert!(plot.find(|colour| colour == line).len() > 300);
    }
}

#[test]
fn a_bad_combination_is_refused_before_anything_runs() {
    let bench = bench();
    for (arguments, phrase) in [
        (
            "--vary U=0.01,0.02 --vary sigma=0.004,-1",
            "with U=0.01, sigma=-1",
        ),
        ("--vary W=1,2", "`W`"),
        ("--vary U=0.01,,0.02", "missing"),
        ("--vary U=0.01,0.02 --set U=0", "a value too"),
        ("--vary U=0.01,0.02 --plot deform", "deformation"),
    ] {
        (bench.attempt(&format!("lbm sweep drop.toml {arguments}"))).expect(2, &[phrase]);
        assert!(!bench.path("out").exists());
    }
}

#[test]
fn a_diverging_run_leaves_a_gap_and_the_others_go_on() {
    let bench = bench();
    let sweep = "lbm sweep unstable.toml --vary run.steps=100000,5 --out a";
    bench.attempt(sweep).expect(3, &["1 of 2 runs diverged"]);
    let rows = bench.results("a").table("sweep.csv").rows;
    assert_eq!([&rows[0][..2], &rows[1][..2]], [["100000", ""], ["5", "5"]]);
}

#[test]
fn an_interrupted_sweep_resumes_and_takes_more_values() {
    let bench = bench();
    let sweep = format!("lbm sweep drop.toml {PLAIN} --set output.history_every=500");
    let endless = format!("{sweep} --vary U=0.01,0.02 {} --out a", crate::ENDLESS);
    let has_begun = || bench.results("a/U=0.01").rows_so_far() > 1;
    let process = bench.start(&endless).until("it has begun", has_begun);
    process.signal(Signal::SIGINT);
    process.wait().expect(130, &["--resume"]);

    let steps = bench.results("a/U=0.01").history().last("step") + 10.0;
    let sweep = format!("{sweep} --set run.steps={steps} --vary U=0.01,0.02,0.03");
    bench
        .attempt(&format!("{sweep} --out a"))
        .expect(2, &["--resume"]);
    bench.run(&format!("{sweep} --out a --resume; {sweep} --out b"));
    assert_eq!(
        bench.results("a").text("sweep.csv"),
        bench.results("b").text("sweep.csv")
    );
}

#[test]
fn values_with_commas_and_quotes_stay_one_cell() {
    let bench = bench();
    let values = [r#"["U", 0]"#, r#"[0, "max(0, U / 4)"]"#];
    let vary = format!("--vary 'flow.velocity={}'", values.join(","));
    bench.run(&format!(
        "lbm sweep drop.toml {PLAIN} --set run.steps=1 {vary} --out a"
    ));
    let rows = bench.results("a").table("sweep.csv").rows;
    assert_eq!([&rows[0][0], &rows[1][0]], values);
}
