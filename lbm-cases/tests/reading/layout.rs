//! The stages of reading a case run one way.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module may import only those before it.
const STAGES: [(&str, &[&str]); 7] = [
    (
        "what all stages use",
        &[
            "wording",
            "error",
            "interrupt",
            "grid",
            "npy",
            "exact",
            "examples",
        ],
    ),
    ("read", &["keys", "document", "formula", "input"]),
    (
        "describe the physics",
        &["domain", "shortlist", "solids", "model"],
    ),
    ("place the geometry", &["geometry", "survey"]),
    (
        "choose lattice values",
        &["units", "launch", "memory", "lattice", "schedule", "refine"],
    ),
    ("advise", &["physics", "advice"]),
    ("the public handle", &["case", "lib"]),
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path],
    }
}

/// The first name of each path that starts from the crate's root.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    let paths = code
        .split("crate::")
        .skip(1)
        .flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        });
    paths.filter_map(|path| {
        path.trim()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    })
}

#[test]
fn no_module_imports_a_later_one() {
    let order = STAGES.map(|stage| stage.1).concat();
    let place = |module: &str| order.iter().position(|&known| known == module);
    let root = fs::read_to_string("src/lib.rs").unwrap();
    let exports = Vec::from_iter(
        root.lines()
            .filter_map(|line| line.strip_prefix("pub use ")?.split_once("::")),
    );
    let exporter = |name: &str| {
        let lists = |names: &str| {
            names
                .split(|c: char| !c.is_alphanumeric())
                .any(|n| n == name)
        };
        place(exports.iter().find(|export| lists(export.1))?.0)
    };
    for path in sources("src".into()) {
        let module = Path::new(path.iter().nth(1).unwrap())
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap();
        let own = place(module).unwrap_or_else(|| panic!("give `{module}` a place in STAGES"));
        let text = fs::read_to_string(&path).unwrap();
        let code = String::from_iter(text.lines().filter(|line| !line.trim().starts_with("//")));
        for name in imports(&code).filter(|name| !name.is_empty()) {
            let other = place(name).or_else(|| exporter(name));
            assert!(
                other.is_some_and(|other| other <= own),
                "{} imports {name}",
                path.display()
            );
        }
    }
}
