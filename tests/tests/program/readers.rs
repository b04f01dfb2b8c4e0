//! The results in the programs that people open them with. `.ci/install-tools` installs those.

use crate::{bench, in_repository};

/// The Python that has NumPy and VTK, as a word for the shell.
pub const PYTHON: &str = r#""${LBM_PYTHON:-$HOME/.cache/lbm/python/bin/python}""#;

#[test]
#[ignore = "needs .ci/install-tools"]
fn vtk_and_numpy_read_the_same_fields_at_the_same_places() {
    let bench = bench();
    let script = in_repository("tests/readers/read_fields.py");
    for (case, cell_size, times) in [
        ("ball.toml", 1.0, "0 15 30"),
        (
            "device.toml --set output.fields_every=300",
            0.5,
            "0 300 375",
        ),
    ] {
        bench.run(&format!("lbm run {case} --out a --overwrite"));
        let read = bench.run(&format!("{PYTHON} '{}' a {cell_size}", script.display()));
        assert_eq!(read.stdout.trim(), times);
        assert_eq!(read.stderr, "");
    }
}

#[test]
#[ignore = "needs .ci/install-tools"]
fn the_report_plays_in_a_browser_with_no_other_file() {
    let bench = bench();
    bench.run("lbm run drop.toml");
    let report = bench.results("out/drop").text("report.html");
    let probe = std::fs::read_to_string(in_repository("tests/readers/probe.js")).unwrap();
    let page = report.replacen("<main>", &format!("<script>{probe}</script><main>"), 1);
    bench.write("alone/report.html", page);
    let shown = bench.run(
        "chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile \
         --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
         --virtual-time-budget=5000 --dump-dom \"file://$PWD/alone/report.html\"",
    );
    let findings = shown.stdout.split("<title>").nth(1).unwrap();
    let findings = findings.split("</title>").next().unwrap();
    let expected = serde_json::json!({
        "errors": [],
        "links": [],
        "decoded": 3,
        "played": ["step 0", "step 150", "step 300"],
        "chosen": ["step 150"],
        "plots": 11,
    });
    assert_eq!(
        findings.parse::<serde_json::Value>().ok(),
        Some(expected),
        "{findings}"
    );
}
