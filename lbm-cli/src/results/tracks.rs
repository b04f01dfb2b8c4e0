//! `drops.csv` and `events.csv`.

use std::fs;
use std::path::Path;

use lbm_cases::Case;

use super::columns::Observation;
use super::journal::Journal;
use super::rows::Rows;
use super::summary::DropSummary;
use crate::console;
use crate::failure::{Failure, Result};
use crate::folder::{DROPS, EVENTS, Folder};
use crate::number::exact;
use crate::tracking::{Change, Event};

const EVENT_COLUMNS: [&str; 5] = ["step", "time", "event", "before", "after"];

pub struct Tracks {
    pub drops: Journal,
    pub events: Journal,
}

impl Tracks {
    /// Begins both files again, keeping their rows from before `step`.
    pub fn rewind(case: &Case, folder: &Folder, step: u64) -> Result<Self> {
        let rewind = |name: &str, columns: &[&str]| {
            let path = folder.file(name);
            spare_if_foreign(&path, &columns[..3])?;
            Journal::rewind(&path, columns, step)
        };
        let cells = DropSummary::blank(case).cells();
        let columns = ["step", "time"]
            .into_iter()
            .chain(cells.iter().map(|cell| cell.0));
        Ok(Self {
            drops: rewind(DROPS, &Vec::from_iter(columns))?,
            events: rewind(EVENTS, &EVENT_COLUMNS)?,
        })
    }

    pub fn append_drops(&mut self, case: &Case, now: &Observation) -> Result<()> {
        let rows = DropSummary::list(case, now).into_iter().map(|drop| {
            let values = drop.cells().into_iter().map(|(_, value)| exact(value));
            clock(case, now.step).into_iter().chain(values).collect()
        });
        self.drops.append(rows)
    }

    pub fn append_events(&mut self, case: &Case, step: u64, events: &[Event]) -> Result<()> {
        let list = |ids: &[u64]| Vec::from_iter(ids.iter().map(u64::to_string)).join(" ");
        self.events.append(events.iter().map(|event| {
            let [step, time] = clock(case, step);
            let name = match event.change {
                Change::Split => "split",
                Change::Merge => "merge",
                Change::Enter => "enter",
                Change::Leave => "leave",
            };
            vec![
                step,
                time,
                name.into(),
                list(&event.before),
                list(&event.after),
            ]
        }))
    }
}

fn clock(case: &Case, step: u64) -> [String; 2] {
    [1.0, case.units().time()].map(|unit| exact(unit * step as f64))
}

/// Earlier releases wrote no file of this name, so one in a folder that is resumed may be the user's.
fn spare_if_foreign(path: &Path, first_columns: &[&str]) -> Result<()> {
    let is_ours = |rows: Rows| {
        rows.names
            .iter()
            .take(first_columns.len())
            .eq(first_columns)
    };
    if !path.exists() || Rows::open(path).is_ok_and(is_ours) {
        return Ok(());
    }
    let mut names = (1..).map(|number| path.with_extension(format!("{number}.csv")));
    let spared = names.find(|name| !name.exists()).unwrap_or_default();
    console::complain(format_args!(
        "warning: {} is not a file of lbm's; it is now {}",
        path.display(),
        spared.display()
    ));
    fs::rename(path, &spared).map_err(Failure::cannot("rename", path))
}
