//! The checkpoint file. Its numbers are little-endian, and it holds, in order:
//!
//! | bytes | what |
//! |---|---|
//! | 8 | [`MAGIC`] |
//! | 4 | the format's version |
//! | 4 | the length of the header |
//! | any | the [`Header`], as JSON |
//! | any | what [`Simulation::save`] writes; nothing at step 0, which the case itself gives |
//! | 4 | the CRC-32 of all before it |
//!
//! Any number of ranks write the same file.

mod read;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use lbm_core::Simulation;
use serde::{Deserialize, Serialize};

use crate::failure::Result;
use crate::files::{Checksum, SharedFile};
use crate::picture::Extremes;
use crate::team::Team;
use crate::tracking::Tracker;
use crate::watch::Watch;
pub use read::Checkpoint;

const MAGIC: [u8; 8] = *b"LBMCKPT\n";
const VERSION: u32 = 3;

/// What the run loop remembers from the steps before a checkpoint's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// The bytes of the steadiness detector; none if it has not looked yet.
    pub steadiness: Vec<u8>,
    pub extremes: Extremes,
    /// The first step at which the tension was found at its floor.
    pub floor_step: Option<u64>,
    pub tracker: Tracker,
    pub watch: Watch,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub step: u64,
    /// See [`lbm_cases::Case::physics`].
    pub physics: BTreeMap<String, String>,
    pub memory: Memory,
}

/// Replaces the checkpoint at `path`, or leaves it as it was. Collective.
pub fn save(team: &Team, path: &Path, header: &Header, simulation: &Simulation) -> Result<()> {
    let json = team.ask(|| serde_json::json!(header).to_string());
    let length = (json.len() as u32).to_le_bytes();
    let opening = [&MAGIC[..], &VERSION.to_le_bytes(), &length, json.as_bytes()].concat();
    let start = opening.len() as u64;
    let end = start
        + if header.step > 0 {
            simulation.saved_bytes()
        } else {
            0
        };
    SharedFile::write_durably(team, path, |file| {
        let mut checksum = Checksum::up_to(end);
        if team.is_leader() {
            checksum.add(0, &opening);
            file.write_at(0, &opening);
        }
        if end > start {
            let outcome = simulation.save_pieces(&mut |offset, bytes| {
                checksum.add(start + offset, bytes);
                file.write_at(start + offset, bytes);
                Ok(())
            });
            file.require(outcome);
        }
        let checksum = checksum.total(team);
        if team.is_leader() {
            file.write_at(end, &checksum.to_le_bytes());
        }
    })
}
