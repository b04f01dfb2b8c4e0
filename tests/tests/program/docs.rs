//! The examples in the manual run, each page's in order and in one folder.

use std::fs;

use crate::readers::PYTHON;
use crate::{bench, in_repository};

const PAGES: [&str; 4] = ["tutorial", "commands", "results", "clusters"];

/// Cuts each run short, and leaves the rest of its command as it is.
const BRIEFLY: &str = r#"
lbm() {
    case $1 in
        run | sweep | converge) command lbm "$@" --set run.steps=2 ;;
        *) command lbm "$@" ;;
    esac
}
"#;

/// Each fenced block's language and text.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(in_repository(&format!("docs/{page}.md"))).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    let parts = fenced.map(|block| block.split_once('\n').unwrap());
    (parts.map(|(language, text)| (language.into(), text.into()))).collect()
}

/// A case is saved under the name in its first line, `# NAME.toml`. Gives how many blocks ran.
fn follow(page: &str, with_python: bool) -> usize {
    let (bench, mut count) = (bench(), 0);
    for (language, text) in blocks(page) {
        let commands: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("lbm "))
            .collect();
        let script = match language.as_str() {
            "toml" => {
                let name = text.lines().next().unwrap().trim_start_matches("# ");
                bench.write(name, &text);
                format!("lbm check {name}")
            }
            "sh" if !commands.is_empty() => BRIEFLY.to_owned() + &commands.join("\n"),
            "python" if with_python => {
                bench.write("example.py", &text);
                format!("{PYTHON} example.py")
            }
            _ => continue,
        };
        bench.run(&script);
        count += 1;
    }
    count
}

#[test]
fn the_cases_and_commands_run() {
    for page in PAGES {
        assert!(follow(page, false) > 0, "{page}");
    }
}

#[test]
#[ignore = "needs .ci/install-tools"]
fn the_python_runs() {
    let has_python = |page: &&str| {
        blocks(page)
            .iter()
            .any(|(language, _)| language == "python")
    };
    let pages = PAGES.into_iter().filter(has_python);
    assert!(pages.map(|page| follow(page, true)).sum::<usize>() > 0);
}

#[test]
fn the_reference_names_every_option_file_column_and_key() {
    let read = |page| fs::read_to_string(in_repository(&format!("docs/{page}.md"))).unwrap();
    let (bench, commands, results) = (bench(), read("commands"), read("results"));
    let help = bench
        .run("lbm run --help; lbm check --help; lbm sweep --help; lbm converge --help")
        .stdout;
    for option in help
        .split_whitespace()
        .filter(|word| word.starts_with("--"))
    {
        assert!(commands.contains(&format!("`{option}")), "{option}");
    }
    bench.run("lbm run device.toml --set run.steps=1");
    let run = bench.results("out/device");
    let keys = |table: &serde_json::Value| table.as_object().unwrap().clone().into_iter();
    let summary = run.summary();
    let names = (keys(&summary)
        .chain(keys(&summary["drops"][0]))
        .map(|(key, _)| key))
    .chain(run.history().names)
    .chain(run.arrays().into_keys())
    .chain(run.names("").into_iter().filter(|name| !name.contains('/')));
    for name in names {
        assert!(results.contains(&format!("`{name}`")), "{name}");
    }
}
