//! The `lbm` program. This library exists only for the tests and the Python package, and is no
//! interface: use `lbm-core` and `lbm-cases` instead.

mod args;
mod batch;
mod chart;
mod checkpoint;
mod console;
mod converge;
mod describe;
#[doc(hidden)]
pub mod embed;
mod failure;
mod files;
mod folder;
mod number;
mod picture;
mod results;
mod run;
mod sweep;
mod team;
mod tracking;
mod watch;

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use lbm_cases::{Case, Example, Launch};
use lbm_core::ranks::Ranks;

use args::{Arguments, Command};
use failure::{Failure, Result};
use folder::Folder;
use run::{Job, Signals};
use team::{Layout, Team};

#[doc(hidden)]
pub fn main() -> ExitCode {
    main_with(env::args_os().collect()).into()
}

/// The program's exit status with this command line, which starts with its name.
#[doc(hidden)]
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let command = Arguments::try_parse_from(&arguments).map(|parsed| parsed.command);
    let runs = matches!(
        command,
        Ok(Command::Run { .. } | Command::Sweep(_) | Command::Converge(_))
    );
    team::with_ranks(runs, |team| match team {
        Ok(team) => main_in(&team, arguments),
        Err(failure) => {
            console::complain(format_args!("error: {failure}"));
            failure.exit_status()
        }
    })
}

/// The program as one of these ranks, for tests without MPI.
#[doc(hidden)]
pub fn main_as_rank(ranks: Arc<dyn Ranks>) -> ExitCode {
    main_in(&Team::new(ranks, ""), env::args_os().collect()).into()
}

fn main_in(team: &Team, arguments: Vec<OsString>) -> u8 {
    let command = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments.command,
        Err(help_or_error) => {
            if team.is_leader() {
                let _ = help_or_error.print();
            }
            return help_or_error.exit_code() as u8;
        }
    };
    let Err(failure) = execute(team, command) else {
        return 0;
    };
    match failure {
        Failure::Interrupted(_) => team.complain(&failure),
        _ => team.complain(format_args!("error: {failure}")),
    }
    failure.exit_status()
}

fn out_folder(case: &Case, given: Option<&Path>) -> PathBuf {
    given.map_or_else(
        || Path::new(folder::DEFAULT_PARENT).join(case.name()),
        Path::to_path_buf,
    )
}

fn execute(team: &Team, command: Command) -> Result<()> {
    match command {
        Command::Run { case, out, how } => {
            let options = how.options();
            let case = case.load_on(team, &[], options.threads)?;
            let signals = Signals::watch(team)?;
            let path = out_folder(&case, out.as_deref());
            run::run(Job {
                case: &case,
                layout: &Layout::new(team, &case),
                folder: &Folder::claim(team, &path)?,
                options: &options,
                signals: &signals,
            })
            .map(drop)
        }
        Command::Check { case, ranks } => team.lead(|| {
            let ranks = ranks.map_or(team.count(), |ranks| ranks as usize);
            console::answer(&describe::case(&case.load(
                &[],
                Launch::new(ranks, 1),
                None,
            )?))
        }),
        Command::Examples { name: None } => team.lead(|| console::answer(&describe::examples())),
        Command::Examples { name: Some(name) } => {
            team.lead(|| console::answer(Example::named(&name)?.text))
        }
        Command::Sweep(arguments) => sweep::sweep(team, &arguments),
        Command::Converge(arguments) => {
            let options = arguments.how.options();
            let case = arguments.case.load_on(team, &[], options.threads)?;
            let request = converge::Request {
                quantities: &arguments.quantity,
                scales: &arguments.scales,
                out: arguments.out.as_deref(),
            };
            converge::converge(team, &case, &request, options, || Signals::watch(team)).map(drop)
        }
    }
}
