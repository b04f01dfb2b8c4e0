//! The combinations that `--vary` asks for.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::failure::{Failure, Result};

const MOST_RUNS: usize = 10_000;
/// File systems allow 255 bytes.
const LONGEST_FOLDER_NAME: usize = 200;

/// One `--vary`.
pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
}

pub struct Plan {
    pub axes: Vec<Axis>,
    /// For each run, which value of each axis it takes. The last axis varies fastest.
    pub runs: Vec<Vec<usize>>,
}

impl Plan {
    pub fn new(vary: &[String], set: &[String]) -> Result<Self> {
        let mut plan = Self {
            axes: Vec::new(),
            runs: vec![Vec::new()],
        };
        for text in vary {
            let refuse = |problem: &str| Failure::Refused(format!("--vary {text}: {problem}"));
            let axis = Axis::parse(text).map_err(refuse)?;
            let fixed = set
                .iter()
                .filter_map(|text| Some(text.split_once('=')?.0.trim()));
            let mut taken = fixed.chain(plan.axes.iter().map(|axis| axis.name.as_str()));
            if taken.any(|name| name == axis.name) {
                return Err(refuse(
                    "another --vary or a --set gives this name a value too",
                ));
            }
            if plan.runs.len() * axis.values.len() > MOST_RUNS {
                return Err(refuse(&format!("a sweep has at most {MOST_RUNS} runs")));
            }
            let count = axis.values.len();
            let extend = |run: Vec<usize>| (0..count).map(move |i| [&run[..], &[i]].concat());
            plan.runs = plan.runs.into_iter().flat_map(extend).collect();
            plan.axes.push(axis);
        }
        Ok(plan)
    }

    /// A run's values as they were typed.
    pub fn values(&self, run: &[usize]) -> Vec<&str> {
        let pairs = self.axes.iter().zip(run);
        pairs.map(|(axis, &i)| axis.values[i].as_str()).collect()
    }

    /// A run's values as `NAME=VALUE`.
    pub fn overrides(&self, run: &[usize]) -> Vec<String> {
        let pairs = self.axes.iter().zip(self.values(run));
        pairs
            .map(|(axis, value)| format!("{}={value}", axis.name))
            .collect()
    }

    /// Named by its values, so that a sweep with more values can resume one with fewer.
    pub fn folder_name(&self, run: &[usize]) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
            .remove(b'=')
            .remove(b',')
            .remove(b'.')
            .remove(b'_')
            .remove(b'+')
            .remove(b'-');
        let name = utf8_percent_encode(&self.overrides(run).join(","), ESCAPED).to_string();
        match name.get(..LONGEST_FOLDER_NAME) {
            Some(start) => format!("{start}~{:08x}", crc32fast::hash(name.as_bytes())),
            None => name,
        }
    }
}

impl Axis {
    fn parse(text: &str) -> std::result::Result<Self, &'static str> {
        let (name, list) = text.split_once('=').ok_or("write NAME=A,B,C")?;
        let mut depth = 0;
        // The commas of a vector or of a function's arguments separate no values.
        let separates = |letter| {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            letter == ',' && depth == 0
        };
        let values: Vec<String> = list
            .split(separates)
            .map(|value| value.trim().into())
            .collect();
        if values.iter().any(String::is_empty) {
            return Err("a value is missing");
        }
        if values
            .iter()
            .collect::<std::collections::BTreeSet<_>>()
            .len()
            < values.len()
        {
            return Err("a value is there twice");
        }
        Ok(Self {
            name: name.trim().into(),
            values,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_hold_their_commas_and_no_value_leaves_the_folder() {
        let vary = ["a=1/2, max(1,2)".into(), "b.c=[0,1],../..".into()];
        let plan = Plan::new(&vary, &[]).unwrap();
        assert_eq!(plan.runs.len(), 4);
        assert_eq!(plan.overrides(&plan.runs[2]), ["a=max(1,2)", "b.c=[0,1]"]);
        assert_eq!(plan.folder_name(&plan.runs[1]), "a=1%2F2,b.c=..%2F..");
    }
}
