//! Files as people save them.

use std::fs;

use lbm_cases::Case;

use crate::{DROP, accepted, assert_says, read, refused};

fn load(bytes: &[u8]) -> Result<Case, lbm_cases::CaseError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), bytes).unwrap();
    Case::load(file.path(), &[])
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| letter as u8).collect()
}

#[test]
fn a_code_page_reads_in_a_comment_and_is_named_anywhere_else() {
    let commented = format!("# 50 \u{b5}m\n{}", DROP.replace("= 8", "= 8 # \u{b5}m"));
    let case = accepted(load(&latin_1(&commented)));
    assert_eq!(case.physics(), read(DROP, &[]).physics());
    for (old, new, line) in [
        ("\"R\"", "\"R * \u{b5}\"", "line 25: "),
        ("\"speed\", 0", "\"# \u{b5}\", 0", "line 10: "),
        ("R = 8", "\"\u{b5}\" = 8", "line 2: "),
        ("R = 8", "\u{b5} = 8", "line 2: "),
        ("R = 8", "R = 8 \u{b5}m", "line 2: "),
    ] {
        let message = refused(load(&latin_1(&DROP.replace(old, new))));
        assert_says(&message, &[line, "is not UTF-8", "save it as UTF-8"]);
    }
    let unmarked = Vec::from_iter(DROP.encode_utf16().flat_map(u16::to_le_bytes));
    assert_says(&refused(load(&unmarked)), &["without a byte-order mark"]);
}

#[test]
fn every_encoding_and_line_end_gives_the_same_case() {
    let text = format!("# 50 \u{b5}m\n{DROP}");
    for line_end in ["\n", "\r\n", "\r"] {
        for bytes in encodings(&text.replace('\n', line_end)) {
            let case = accepted(load(&bytes));
            assert_eq!(
                (case.text(), case.physics()),
                (&*text, read(DROP, &[]).physics())
            );
        }
        for bytes in encodings(&text.replace('\n', line_end).replace("tension", "tensoin")) {
            assert!(refused(load(&bytes)).contains("line 18: "));
        }
    }
}

#[test]
fn other_spellings_give_the_same_case() {
    let plain = read(DROP, &[]);
    for (old, new) in [
        ("steps = 100", "steps = 1e2"),
        ("steps = 100", "steps = \" 100 \""),
        ("steps = 100", "time = 100.0"),
        ("[48, 32]", "[48.0, \"0.1 * 320\",]"),
        ("\"wall\"", "'WALL'"),
        ("\"wall\"", "\" Wall \""),
        ("0.005", "5E-3"),
        ("[[drops]]", "[drops]"),
        (" = ", "\t=\t"),
        ("[48, 32]", "[48, 32]\nlattice = \"d2q9\""),
        ("elasticity", "isotherm = \"Langmuir\"\nelasticity"),
        (
            "[run]",
            "[flow]\nmode = \"Solved\"\n[run]\nscheme = \"DEFAULT\"\nprecision = \"F64\"",
        ),
        ("viscosity", "kinematic_viscosity"),
    ] {
        let case = read(&DROP.replace(old, new), &[]);
        assert_eq!(
            (case.physics(), case.steps()),
            (plain.physics(), 100),
            "{new}"
        );
    }
}
