//! The program's parts, for a host that calls them in its own process: the Python package.
//!
//! Nothing here installs a signal handler or uses rayon's global pool, whose threads a forked
//! child of the host would wait for in vain.

mod live;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lbm_cases::{Case, CaseError};
use lbm_core::ranks::Alone;

pub use crate::console::{Event, Listener};
pub use crate::converge::Request;
pub use crate::failure::{Failure, Result};
use crate::folder::Folder;
pub use crate::main_with;
pub use crate::results::journal::whole as read_journal;
pub use crate::results::npz::Contents;
use crate::run::{self, Job, Signals};
pub use crate::run::{Existing, Options};
use crate::team::{Layout, Team, on_threads};
pub use live::{Goal, Live};

/// What the host gives to work that takes long.
#[derive(Clone)]
pub struct Host {
    /// Gets all that the program would print.
    pub listener: Listener,
    /// Set it to have the work stop, as a signal would.
    pub stop: Arc<AtomicBool>,
}

/// Calls one of [`Case`]'s readers, which gives up once `stop` is set.
pub fn load(
    stop: &Arc<AtomicBool>,
    read: impl FnOnce() -> std::result::Result<Case, CaseError> + Send,
) -> Result<Case> {
    on_threads(None, || match lbm_cases::interruptible(stop, read) {
        Some(case) => Ok(case?),
        None => Err(Failure::Interrupted(
            "interrupted while reading the case".into(),
        )),
    })
}

/// What `lbm check` prints.
pub fn describe(case: &Case) -> Result<String> {
    on_threads(None, || Ok(crate::describe::case(case)))
}

/// What `lbm run` does. Gives the folder of the results.
pub fn run(case: &Case, out: Option<&Path>, options: Options, host: &Host) -> Result<PathBuf> {
    let (team, path) = (alone(), crate::out_folder(case, out));
    on_threads(options.threads, || {
        host.listener.during(|| {
            run::run(Job {
                case,
                layout: &Layout::new(&team, case),
                folder: &Folder::claim(&team, &path)?,
                options: &options,
                signals: &Signals::from_flag(&team, host.stop.clone()),
            })
        })
    })?;
    Ok(path)
}

/// What `lbm converge` does. Gives the path of `converge.json`.
pub fn converge(case: &Case, request: &Request, options: Options, host: &Host) -> Result<PathBuf> {
    let team = alone();
    let signals = || Ok(Signals::from_flag(&team, host.stop.clone()));
    on_threads(options.threads, || {
        (host.listener).during(|| crate::converge::converge(&team, case, request, options, signals))
    })
}

fn alone() -> Team {
    Team::new(Arc::new(Alone), "")
}
