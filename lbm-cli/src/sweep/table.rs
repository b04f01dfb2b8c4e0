//! `sweep.csv` and its plot.

use std::io::{self, Write};

use super::plan::Plan;
use crate::chart::{Chart, Series};
use crate::number::exact;
use crate::results::quantities::Quantity;
use crate::run::Answer;

/// The last column: 1 if the run was sound, and 0 if not.
const SOUND: &str = "sound";

/// One run that has ended.
pub struct Entry<'a> {
    pub run: &'a [usize],
    /// The first varied value, if it is a number.
    pub x: Option<f64>,
    /// `None` if the run has diverged.
    pub answer: Option<Answer>,
}

impl Entry<'_> {
    fn get(&self, column: &str) -> Option<f64> {
        let answer = self.answer.as_ref();
        match column {
            SOUND => Some(answer.is_some_and(|answer| answer.sound).into()),
            _ => answer?.get(column),
        }
    }
}

pub fn write_csv(
    file: &mut dyn Write,
    plan: &Plan,
    columns: &[&str],
    entries: &[Entry],
) -> io::Result<()> {
    let columns = [columns, &[SOUND]].concat();
    let mut csv = csv::Writer::from_writer(file);
    // Only a parameter can have the name of a column.
    let varied = plan
        .axes
        .iter()
        .map(|axis| match columns.contains(&axis.name.as_str()) {
            true => format!("parameters.{}", axis.name),
            false => inert(&axis.name),
        });
    csv.write_record(varied.chain(columns.iter().map(|&name| name.into())))?;
    for entry in entries {
        let varied = plan.values(entry.run).into_iter().map(inert);
        let cell = |column: &&str| entry.get(column).map(exact).unwrap_or_default();
        csv.write_record(varied.chain(columns.iter().map(cell)))?;
    }
    csv.flush()
}

/// With an apostrophe before it, if a spreadsheet might take it for a formula, a fraction or a date.
fn inert(text: &str) -> String {
    let is_number = text.parse().is_ok_and(f64::is_finite);
    match is_number || text.starts_with(|c: char| c.is_alphabetic() || "[{_".contains(c)) {
        true => text.into(),
        false => format!("'{text}"),
    }
}

/// A quantity against the first varied value, with a line for each combination of the others.
pub fn chart(plan: &Plan, quantity: &Quantity, entries: &[Entry]) -> Chart {
    let is_numeric = entries.iter().all(|entry| entry.x.is_some());
    let mut series: Vec<Series> = Vec::new();
    for entry in entries {
        let Some(y) = entry.get(quantity.name) else {
            continue;
        };
        let x = entry
            .x
            .filter(|_| is_numeric)
            .unwrap_or(entry.run[0] as f64);
        let name = plan.overrides(entry.run)[1..].join(", ");
        match series.iter_mut().find(|series| series.name == name) {
            Some(series) => series.points.push((x, y)),
            None => series.push(Series {
                name,
                points: vec![(x, y)],
            }),
        }
    }
    for series in &mut series {
        series.points.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    Chart {
        x_title: plan.axes[0].name.clone(),
        y_title: quantity.title.clone(),
        series,
        marked: true,
        categories: if is_numeric {
            Vec::new()
        } else {
            plan.axes[0].values.clone()
        },
        ..Chart::default()
    }
}
