//! Checking a checkpoint, and building a simulation from it. Each rank reads only its share.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use lbm_core::{Setup, Simulation};

use super::{Header, MAGIC, VERSION};
use crate::failure::{Failure, Result};
use crate::files::Checksum;
use crate::team::{Layout, Team};

const PREAMBLE: u64 = 16;
const CHECKSUM: u64 = 4;
const BUFFER: usize = 1 << 16;

/// Each completes the sentence "the checkpoint ...".
#[derive(Debug, thiserror::Error)]
enum Unusable {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is damaged: {0}")]
    Damaged(&'static str),
    #[error(
        "has format version {0}, and this lbm reads versions 1 to {VERSION}: it is from a later release, or damaged"
    )]
    Version(u32),
    #[error("cannot be restored: {0}")]
    State(String),
}

type Checked<T> = std::result::Result<T, Unusable>;

/// A checkpoint whose checksum holds. The state stays in the file until it is restored.
pub struct Checkpoint {
    pub header: Header,
    path: PathBuf,
    file: Reader,
    state: Range<u64>,
}

impl Checkpoint {
    /// Collective.
    pub fn open(team: &Team, path: &Path) -> Result<Self> {
        let (mut file, state) = agree(team, path, read_preamble(path))?;
        let (checksum, stored) = agree(team, path, sum_share(team, &mut file, state.end))?;
        let header = match checksum.total(team) == stored && state.start <= state.end {
            true => read_header(&mut file, state.start),
            false => Err(Unusable::Damaged(
                "its checksum is wrong, so it was cut short or altered",
            )),
        };
        let header = agree(team, path, header)?;
        Ok(Self {
            header,
            path: path.into(),
            file,
            state,
        })
    }

    /// Collective.
    pub fn restore(mut self, setup: Setup, layout: &Layout) -> Result<Simulation> {
        let (ranks, partition) = (layout.team.ranks().clone(), layout.partition.clone());
        let length = self.state.end - self.state.start;
        let mut read_at = |offset: u64, bytes: &mut [u8]| {
            if offset.saturating_add(bytes.len() as u64) > length {
                return Err(io::Error::other("its state is too short for this case"));
            }
            self.file.read_at(self.state.start + offset, bytes)
        };
        let restored = match self.header.step {
            0 => Simulation::on_ranks(setup, ranks, partition).map_err(|error| error.to_string()),
            _ => Simulation::restore_on_ranks(setup, ranks, partition, &mut read_at)
                .map_err(|error| error.to_string()),
        };
        let checked = restored.map_err(Unusable::State).and_then(|simulation| {
            let fits = simulation.restored_bytes().unwrap_or(0) == length;
            (fits && simulation.step() == self.header.step)
                .then_some(simulation)
                .ok_or(Unusable::Damaged("its state does not match its header"))
        });
        agree(&layout.team, &self.path, checked)
    }
}

fn agree<T>(team: &Team, path: &Path, outcome: Checked<T>) -> Result<T> {
    let refusal = |why| Failure::Refused(format!("cannot resume: {} {why}", path.display()));
    team.agree(outcome.map_err(refusal))
}

/// The file, and where it claims that its state lies.
fn read_preamble(path: &Path) -> Checked<(Reader, Range<u64>)> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size < PREAMBLE + CHECKSUM {
        return Err(Unusable::Damaged("it is cut short"));
    }
    let mut file = Reader {
        file: BufReader::with_capacity(BUFFER, file),
        position: Some(0),
    };
    if file.bytes_at(0)? != MAGIC {
        return Err(Unusable::Damaged(
            "it does not begin as lbm's checkpoints do",
        ));
    }
    match u32::from_le_bytes(file.bytes_at(8)?) {
        1..=VERSION => {}
        other => return Err(Unusable::Version(other)),
    }
    let header_length = u64::from(u32::from_le_bytes(file.bytes_at(12)?));
    Ok((file, PREAMBLE + header_length..size - CHECKSUM))
}

/// This rank's part of the checksum of the bytes before `end`, and the checksum stored there.
fn sum_share(team: &Team, file: &mut Reader, end: u64) -> Checked<(Checksum, u32)> {
    let share = end.div_ceil(team.count() as u64);
    let [from, to] = [0, 1].map(|next| (share * (team.rank() as u64 + next)).min(end));
    let (mut checksum, mut buffer) = (Checksum::up_to(end), vec![0; BUFFER]);
    for offset in (from..to).step_by(BUFFER) {
        let bytes = &mut buffer[..(to - offset).min(BUFFER as u64) as usize];
        file.read_at(offset, bytes)?;
        checksum.add(offset, bytes);
    }
    Ok((checksum, u32::from_le_bytes(file.bytes_at(end)?)))
}

fn read_header(file: &mut Reader, end: u64) -> Checked<Header> {
    let mut json = vec![0; (end - PREAMBLE) as usize];
    file.read_at(PREAMBLE, &mut json)?;
    serde_json::from_slice(&json).map_err(|_| Unusable::Damaged("its header makes no sense"))
}

/// Reads at offsets, from its buffer if they are near the last.
struct Reader {
    file: BufReader<File>,
    /// `None` after an error.
    position: Option<u64>,
}

impl Reader {
    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self.position.take() {
            Some(position) => self.file.seek_relative(offset as i64 - position as i64)?,
            None => drop(self.file.seek(SeekFrom::Start(offset))?),
        }
        self.file.read_exact(bytes)?;
        self.position = Some(offset + bytes.len() as u64);
        Ok(())
    }

    fn bytes_at<const N: usize>(&mut self, offset: u64) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }
}
