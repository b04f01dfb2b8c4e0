//! What spreadsheets, batch queues and file systems do to a run.

use std::fs;
use std::os::unix::ffi::OsStrExt;

use nix::sys::signal::Signal;

use crate::{ENDLESS, PLAIN, bench, in_repository};

#[test]
fn a_history_that_a_spreadsheet_saved_is_kept_or_refused() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN} --set run.steps");
    bench.run(&format!("{run}=40 --out a; {run}=60 --out whole"));
    let [history, whole] = ["a", "whole"].map(|folder| bench.results(folder).text("history.csv"));
    let german = history.replace(',', ";").replace('.', ",");
    for saved in [
        format!("\u{feff}{}", german.replace('\n', "\r\n")),
        history.replace(',', "\t"),
        history.clone() + "60,6",
    ] {
        bench.run("rm -rf b; cp -r a b");
        bench.write("b/history.csv", saved);
        bench.run(&format!("{run}=60 --out b --resume"));
        assert_eq!(bench.results("b").text("history.csv"), whole);
    }
    bench.write("b/history.csv", history.replace("roundness", "mine"));
    (bench.attempt(&format!("{run}=60 --out b --resume"))).expect(0, &["loses", "mine"]);
    bench.write("a/history.csv", history.replace("\n20,20,", "\n20,20 s,"));
    let before = bench.results("a").contents();
    (bench.attempt(&format!("{run}=60 --out a --resume"))).expect(2, &["line 3", "\"20 s\""]);
    assert!(bench.results("a").contents() == before);
}

#[test]
fn drops_and_events_that_a_spreadsheet_saved_keep_their_rows() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN} --set run.steps");
    bench.run(&format!("{run}=40 --out a; {run}=60 --out whole"));
    let drops = bench.results("a").text("drops.csv");
    bench.write("a/drops.csv", drops.replace(',', ";").replace('.', ","));
    bench.write(
        "a/events.csv",
        "step;time;event;before;after\n20;20;enter;;2,0\n",
    );
    bench.run(&format!("{run}=60 --out a --resume"));
    let resumed = bench.results("a");
    assert_eq!(
        resumed.text("drops.csv"),
        bench.results("whole").text("drops.csv")
    );
    assert_eq!(
        resumed.text("events.csv"),
        "step,time,event,before,after\n20,20,enter,,2\n"
    );
}

#[test]
fn probes_in_any_script_get_columns_of_their_own() {
    let bench = bench();
    let names = ["transport", "จุดวัดที่1", "entre\u{301}e"];
    let probes = names.map(|name| format!("[[probes]]\nname = '{name}'\nposition = [3, 3]\n"));
    bench.write(
        "probes.toml",
        bench.results("").text("drop.toml") + &probes.concat(),
    );
    bench.run(&format!(
        "lbm run probes.toml {PLAIN} --set run.steps=1 --out a"
    ));
    let history = bench.results("a").text("history.csv");
    let columns = Vec::from_iter(history.lines().next().unwrap().split(','));
    let count = |name: &str| columns.iter().filter(|&&column| column == name).count();
    assert_eq!(count("transport_velocity_x_probe"), 1);
    for name in names {
        assert_eq!(count(&format!("{name}_velocity_x")), 1, "{name}");
    }
}

#[test]
fn a_sweep_s_table_holds_no_formula_and_no_name_twice() {
    let bench = bench();
    let case = bench.results("").text("drop.toml").replace("sigma", "time");
    bench.write("time.toml", case);
    let vary = "--vary time=0.004 --vary U=-0.01,1/50,-time";
    bench.run(&format!(
        "lbm sweep time.toml {PLAIN} --set run.steps=1 {vary} --out a"
    ));
    let table = bench.results("a").table("sweep.csv");
    assert_eq!(table.names[..4], ["parameters.time", "U", "step", "time"]);
    let typed: Vec<_> = table.rows.iter().map(|row| &row[1]).collect();
    assert_eq!(typed, ["-0.01", "'1/50", "'-time"]);
}

#[test]
fn a_run_that_was_killed_before_its_first_checkpoint_starts_again() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN} --set run.steps=20");
    bench.run(&format!("{run} --out whole"));
    for (flag, lines) in [("", 1), ("--resume", 1), ("--resume", 2)] {
        bench.run(&format!(
            "rm -rf a; mkdir a; cp whole/case.toml a; head -{lines} whole/history.csv > a/history.csv
             {run} --out a {flag}"
        ));
        bench.results("a").assert_same_as(&bench.results("whole"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_signals_of_a_queue_save_and_nohup_is_respected() {
    let bench = bench();
    let run = format!("lbm run drop.toml {PLAIN} {ENDLESS} --overwrite --out");
    for signal in [Signal::SIGHUP, Signal::SIGXCPU, Signal::SIGUSR2] {
        let process = bench.start(&format!("env --default-signal {run} {signal}"));
        let process = process.until("it runs", || {
            bench.results(signal.as_str()).rows_so_far() > 0
        });
        process.signal(signal);
        process.wait().expect(130, &["saved"]);
    }
    let rows = || bench.results("a").rows_so_far();
    let process = bench
        .start(&format!("nohup {run} a"))
        .until("it runs", || rows() > 0);
    process.signal(Signal::SIGHUP);
    let then = rows();
    process.until("it has gone on", || rows() > then + 20);
}

#[test]
fn only_runs_are_refused_in_a_job_step_of_several_tasks() {
    bench().run("export SLURM_STEP_NUM_TASKS=4; lbm --version; lbm examples; lbm check drop.toml");
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_may_be_any_bytes_and_one_from_windows_gets_advice() {
    let bench = bench();
    let folder = bench
        .path("")
        .join(std::ffi::OsStr::from_bytes(b"caf\xe9 50%"));
    fs::create_dir(&folder).unwrap();
    fs::copy(
        in_repository("docs/devices/pillars.png"),
        folder.join("a.png"),
    )
    .unwrap();
    let case = "domain.cells = [60, 20]\nfluids.ambient = { density = 1, viscosity = 0.1 }\n\
                run.steps = 1\nsolids.image = ";
    fs::write(folder.join("a.toml"), format!("{case}'a.png'")).unwrap();
    bench.run(&format!(
        "lbm run caf*/a.toml {PLAIN}; lbm check out/a/case.toml"
    ));
    for path in [r#""C:\Users\me\a.png""#, r#""data\new.png""#] {
        bench.write("b.toml", format!("{case}{path}"));
        bench
            .attempt("lbm check b.toml")
            .expect(2, &["single quotes"]);
    }
}

/// Makes `close` fail, as NFS does over a quota, for the files whose path holds `$FULL`.
#[cfg(target_os = "linux")]
const QUOTA: &str = r#"
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
int close(int file) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    int is_full = readlink(link, path, sizeof path - 1) > 0 && strstr(path, getenv("FULL"));
    int outcome = syscall(SYS_close, file);
    return is_full ? (errno = EDQUOT, -1) : outcome;
}
"#;

#[test]
#[cfg(target_os = "linux")]
fn an_error_at_close_fails_the_run() {
    let bench = bench();
    bench.write("quota.c", QUOTA);
    bench.run("cc -shared -fPIC -o quota.so quota.c");
    for name in [
        "final.npz",
        "checkpoint.lbm",
        "report.html",
        "a/history.csv",
    ] {
        let run = format!("lbm run drop.toml {PLAIN} --set run.steps=1 --out a --overwrite");
        let ended = bench.attempt(&format!("FULL={name} LD_PRELOAD=$PWD/quota.so {run}"));
        ended.expect(1, &[name, "uota"]);
        assert!(!bench.results("a").has("summary.json"));
    }
}
