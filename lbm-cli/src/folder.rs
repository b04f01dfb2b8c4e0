//! The output folder: which files in it are ours, and who may write to it.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::console;
use crate::failure::{Failure, Result};
use crate::files::{atomic, system};
use crate::team::Team;

/// Where the output folder goes unless the user names one.
pub const DEFAULT_PARENT: &str = "out";

pub const CASE: &str = "case.toml";
pub const CHECKPOINT: &str = "checkpoint.lbm";
pub const COLLECTION: &str = "fields.pvd";
pub const CONVERGE_PLOT: &str = "converge.png";
pub const CONVERGE_TABLE: &str = "converge.json";
pub const DROPS: &str = "drops.csv";
pub const EVENTS: &str = "events.csv";
pub const FINAL: &str = "final.npz";
pub const HISTORY: &str = "history.csv";
pub const REPORT: &str = "report.html";
pub const SUMMARY: &str = "summary.json";
pub const SWEEP_PLOT: &str = "sweep.png";
pub const SWEEP_TABLE: &str = "sweep.csv";
const LOCK: &str = ".lbm.lock";

/// What a run writes besides its [`Frames`] and its [`CASE`].
const RUN_FILES: [&str; 8] = [
    CHECKPOINT, SUMMARY, FINAL, REPORT, COLLECTION, DROPS, EVENTS, HISTORY,
];

/// A subfolder with one file for each of some steps.
#[derive(Clone, Copy)]
pub struct Frames {
    pub folder: &'static str,
    extension: &'static str,
}

impl Frames {
    pub const FIELDS: Self = Self {
        folder: "fields",
        extension: ".vti",
    };
    pub const PICTURES: Self = Self {
        folder: "pictures",
        extension: ".png",
    };
    const ALL: [Self; 2] = [Self::FIELDS, Self::PICTURES];

    /// The path of a step's file within the output folder.
    pub fn path(self, step: u64) -> String {
        format!("{}/{}", self.folder, self.name(step))
    }

    fn name(self, step: u64) -> String {
        format!("step_{step:010}{}", self.extension)
    }

    fn step(self, name: &str) -> Option<u64> {
        let digits = name.strip_prefix("step_")?.strip_suffix(self.extension)?;
        digits.parse().ok().filter(|&step| self.name(step) == name)
    }
}

/// A folder that no other `lbm` writes to while this value lives. Only the leader is to look into
/// it or remove from it.
pub struct Folder {
    path: PathBuf,
    lock: Option<File>,
    /// Whether a killed run left the lock's file, and nothing has changed since.
    found_lock: AtomicBool,
    /// The folders made for it, deepest first. Those that stay empty are removed again.
    created: Vec<PathBuf>,
}

impl Folder {
    /// The leader holds the lock for all. Collective.
    pub fn claim(team: &Team, path: &Path) -> Result<Self> {
        let folder = team.agree(match team.is_leader() {
            true => Self::lock(path),
            false => Ok(Self {
                path: path.into(),
                lock: None,
                found_lock: false.into(),
                created: Vec::new(),
            }),
        })?;
        let unseen = |error| {
            Failure::Refused(format!(
                "cannot reach {}: {error}; all ranks must share the folder for the results",
                path.display()
            ))
        };
        team.agree(File::open(path.join(LOCK)).map_err(unseen))?;
        if team.on_this_machine() < team.count() && team.any(system::is_on_nfs(path)) {
            static WARNING: Once = Once::new();
            WARNING.call_once(|| {
                team.complain(format_args!(
                    "warning: {} is on NFS, where machines that write to one file may undo each \
                 other's parts; choose a parallel file system with --out",
                    path.display()
                ))
            });
        }
        Ok(folder)
    }

    fn lock(path: &Path) -> Result<Self> {
        let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let mut folder = Self {
            path: path.into(),
            lock: None,
            found_lock: path.join(LOCK).exists().into(),
            created: path
                .ancestors()
                .take_while(is_new)
                .map(Into::into)
                .collect(),
        };
        let shown = path.display();
        if path.is_file() {
            return Err(Failure::Refused(format!(
                "{shown} is a file; --out takes a folder"
            )));
        }
        let locked = fs::create_dir_all(path).and_then(|()| lock(&path.join(LOCK)));
        folder.lock =
            locked.map_err(|e| Failure::Refused(format!("cannot write to {shown}: {e}")))?;
        match folder.lock {
            Some(_) => Ok(folder),
            None => Err(Failure::Refused(format!(
                "{shown} is in use by another lbm; wait for it, or choose another folder with --out"
            ))),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn holds(&self, name: &str) -> bool {
        self.file(name).symlink_metadata().is_ok()
    }

    pub fn holds_a_run(&self) -> bool {
        RUN_FILES.iter().any(|name| self.holds(name)) || self.holds_results()
    }

    /// Whether there is a result to lose: a run that was killed at once leaves only headers.
    pub fn holds_results(&self) -> bool {
        let is_result = |name: &&str| match name.ends_with(".csv") {
            true => File::open(self.file(name)).is_ok_and(|file| {
                let mut lines = BufReader::new(file).split(b'\n');
                let header = lines.next().and_then(io::Result::ok).unwrap_or_default();
                !header.starts_with(b"step,time,")
                    || header.contains(&b'\r')
                    || lines.next().is_some()
            }),
            false => self.holds(name),
        };
        let has_frames = |frames| !self.steps_of(frames).is_empty();
        RUN_FILES.iter().any(is_result) || Frames::ALL.into_iter().any(has_frames)
    }

    /// The steps that have a file, in order.
    pub fn steps_of(&self, frames: Frames) -> Vec<u64> {
        let mut steps: Vec<_> = self
            .names_in(frames)
            .filter_map(|name| frames.step(&name))
            .collect();
        steps.sort_unstable();
        steps
    }

    fn names_in(&self, frames: Frames) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(self.file(frames.folder)).into_iter().flatten();
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok())
    }

    /// Says that the folder is about to change, so that a stale lock's file goes too.
    pub fn begin_writing(&self) {
        self.found_lock.store(false, Ordering::Relaxed);
    }

    /// Removes an earlier run, its checkpoint first. [`HISTORY`] stays until it is replaced, since
    /// it marks [`CASE`] as ours.
    pub fn remove_run(&self) -> Result<()> {
        let mut names = RUN_FILES.iter().filter(|&&name| name != HISTORY);
        names.try_for_each(|name| self.remove(name))
    }

    /// Removes the frames from `step` on, and whatever a killed run left half written.
    pub fn remove_frames_from(&self, step: u64) -> Result<()> {
        for name in RUN_FILES.iter().chain([&CASE]) {
            let partial = atomic::partial_path(&self.file(name));
            atomic::remove_if_present(&partial).map_err(Failure::cannot("remove", &partial))?;
        }
        for frames in Frames::ALL {
            let is_stale = |name: &String| match atomic::intended_name(name) {
                Some(intended) => frames.step(intended).is_some(),
                None => frames.step(name).is_some_and(|found| found >= step),
            };
            let stale: Vec<_> = self.names_in(frames).filter(is_stale).collect();
            for name in &stale {
                self.remove(&format!("{}/{name}", frames.folder))?;
            }
            if !stale.is_empty() {
                // This fails, as it should, if anything is left in it.
                let _ = fs::remove_dir(self.file(frames.folder));
            }
        }
        Ok(())
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.file(name);
        atomic::remove_if_present(&path).map_err(Failure::cannot("remove", &path))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.lock.is_some() && !*self.found_lock.get_mut() {
            let _ = self.remove(LOCK);
        }
        for folder in &self.created {
            let _ = fs::remove_dir(folder);
        }
    }
}

/// Locks the file at `path`; `None` if another process has. The system frees the lock when its
/// process ends in any way, so none goes stale.
fn lock(path: &Path) -> io::Result<Option<File>> {
    // Windows cannot lock a file that is open only for appending.
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    match file.try_lock() {
        // The last holder may have removed the file between our opening and our locking it.
        Ok(()) => Ok(is_still_at(&file, path).then_some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => {
            console::complain(format_args!(
                "warning: cannot lock {} ({error}); start no other run in that folder",
                path.display()
            ));
            Ok(Some(file))
        }
    }
}

#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}
