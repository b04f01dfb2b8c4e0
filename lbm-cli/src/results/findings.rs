//! The few numbers that a run is made for.

use std::collections::BTreeMap;

use lbm_cases::{Case, Dimension};
use lbm_core::Face;

use super::columns::{PERMEABILITY, Row};
use super::gauges::Darcy;
use super::rheology::{Drive, Rheology};
use super::summary::Summary;
use super::terminal::Terminal;
use crate::failure::{Failure, Result};
use crate::folder::{DROPS, Folder, HISTORY};

pub struct Finding {
    pub name: &'static str,
    pub dimension: Dimension,
    /// Whether a whole run of the case can have it.
    applies: fn(&Case) -> bool,
    read: fn(&Summary) -> Option<f64>,
}

pub const ALL: [Finding; 7] = [
    Finding {
        name: "terminal_speed",
        dimension: Dimension::Speed,
        applies: |case| Terminal::applies(&case.setup()),
        read: |summary| Some(summary.terminal.as_ref()?.speed),
    },
    Finding {
        name: "drop_diameter",
        dimension: Dimension::Length,
        applies: makes_drops,
        read: |summary| Some(summary.formation.as_ref()?.diameter),
    },
    Finding {
        name: "drop_rate",
        dimension: Dimension::Rate,
        applies: makes_drops,
        read: |summary| Some(summary.formation.as_ref()?.rate),
    },
    Finding {
        name: "effective_viscosity",
        dimension: Dimension::Viscosity,
        applies: |case| Drive::of(case, case.steps()) == Some(Drive::Steady),
        read: |summary| summary.rheology.as_ref()?.effective_viscosity(),
    },
    Finding {
        name: "storage_modulus",
        dimension: Dimension::Pressure,
        applies: swings,
        read: |summary| summary.rheology.as_ref()?.storage_modulus(),
    },
    Finding {
        name: "loss_modulus",
        dimension: Dimension::Pressure,
        applies: swings,
        read: |summary| summary.rheology.as_ref()?.loss_modulus(),
    },
    Finding {
        name: PERMEABILITY,
        dimension: Dimension::Permeability,
        applies: |case| Darcy::of(&case.setup()).is_some(),
        read: |summary| summary.permeability,
    },
];

fn makes_drops(case: &Case) -> bool {
    let setup = case.setup();
    let is_inlet = |face: &Face| matches!(face, Face::Inlet(_));
    setup.interface.is_some() && setup.faces.iter().flatten().any(is_inlet)
}

fn swings(case: &Case) -> bool {
    matches!(Drive::of(case, case.steps()), Some(Drive::Swinging(_)))
}

/// Those that a run of this case can have.
pub fn possible(case: &Case) -> impl Iterator<Item = &'static Finding> {
    ALL.iter().filter(|finding| (finding.applies)(case))
}

/// Those that a run has, in the order of [`ALL`].
pub fn of(summary: &Summary) -> Row {
    let found = |finding: &Finding| Some((finding.name, (finding.read)(summary)?));
    ALL.iter().filter_map(found).collect()
}

/// Completes the summary from the folder's tables. For the leader alone.
pub fn add_to(summary: &mut Summary, case: &Case, folder: &Folder) -> Result<()> {
    let [drops, history] = [DROPS, HISTORY].map(|name| folder.file(name));
    summary.terminal = Terminal::of(case, &drops).map_err(Failure::cannot("read", &drops))?;
    summary.rheology =
        Rheology::of(case, &history, summary.steps).map_err(Failure::cannot("read", &history))?;
    summary.findings = BTreeMap::from_iter(of(summary));
    Ok(())
}
