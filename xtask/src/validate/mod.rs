//! `cargo xtask validate`: runs case files, and compares them with what is known.
//!
//! A [`Check`] is a list of jobs. Each job runs its cases through a [`Trial`] and leaves a
//! [`Record`] of findings and curves, from which the tables and figures are made.

mod census;
mod checks;
mod figure;
mod finding;
mod page;
mod probe;
mod record;
mod report;
mod trial;

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, mpsc};
use std::thread;

use anyhow::{Context, Result, ensure};

use checks::{CHECKS, Check, Job, Size};
use record::Record;
use trial::Trial;

#[derive(clap::Args, Default)]
pub struct Args {
    /// Use the full grids, and store each result in docs/validation as it finishes
    #[arg(long)]
    full: bool,
    /// Run only this check or CHECK/JOB; a last * stands for any ending. May be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// List the jobs, and run nothing
    #[arg(long)]
    list: bool,
    /// Change every case, as in `lbm run`. Nothing is then stored
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Threads of each simulation [default: 1]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Jobs to run side by side [default: the CPUs over --threads]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// A folder of published series to compare with; docs/validation.md names the files
    #[arg(long, value_name = "DIR")]
    reference: Option<PathBuf>,
    /// Rebuild the tables and figures of docs/validation.md from the stored results
    #[arg(long, exclusive = true)]
    redraw: bool,
}

impl Args {
    fn size(&self) -> Size {
        if self.full { Size::Full } else { Size::Quick }
    }

    /// Snapshots hold on any vector width, so choosing one leaves them in force.
    fn has_snapshots(&self) -> bool {
        !self.full && self.set.iter().all(|set| set.starts_with("run.simd="))
    }

    fn threads(&self) -> usize {
        self.threads.map_or(1, NonZero::get)
    }
}

/// A path in the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("")
        .join(path)
}

pub fn run(args: &Args) -> Result<ExitCode> {
    if args.redraw {
        page::redraw()?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(folder) = &args.reference {
        ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    }
    let jobs = select(args.size(), &args.only)?;
    if args.list {
        for (check, job) in &jobs {
            println!("{:<44}{}", job.name, check.title);
        }
        return Ok(ExitCode::SUCCESS);
    }
    let records = run_jobs(args, &jobs)?;
    let figures = in_repository("out/validation");
    fs::create_dir_all(&figures).with_context(|| format!("cannot create {}", figures.display()))?;
    let mut changed = Vec::new();
    for check in CHECKS {
        let own = check.jobs(args.size());
        let done: Vec<_> = (own.iter())
            .filter_map(|job| records.iter().find(|record| record.name == job.name))
            .collect();
        figure::write(&figures.join(format!("{}.svg", check.name)), &done)?;
        if args.has_snapshots()
            && !own.is_empty()
            && done.len() == own.len()
            && !report::matches_snapshot(check.name, &done)
        {
            changed.push(check.name);
        }
    }
    println!("\nfigures: {}", figures.display());
    Ok(report::conclude(&records, &changed))
}

/// The jobs that `--only` names; all of them if it names none.
fn select(size: Size, names: &[String]) -> Result<Vec<(&'static Check, Job)>> {
    let picks = |name: &String, (check, job): &(&Check, Job)| {
        name == check.name
            || match name.strip_suffix('*') {
                Some(start) => job.name.starts_with(start),
                None => *name == job.name,
            }
    };
    let mut jobs: Vec<_> = (CHECKS.iter())
        .flat_map(|check| check.jobs(size).into_iter().map(move |job| (check, job)))
        .collect();
    for name in names {
        ensure!(
            jobs.iter().any(|job| picks(name, job)),
            "there is no check or job `{name}`; --list shows them"
        );
    }
    jobs.retain(|job| names.is_empty() || names.iter().any(|name| picks(name, job)));
    Ok(jobs)
}

/// Runs the jobs side by side, and prints and stores each record as it arrives.
fn run_jobs(args: &Args, jobs: &[(&Check, Job)]) -> Result<Vec<Record>> {
    let cpus = thread::available_parallelism().map_or(1, NonZero::get);
    let workers = (args.jobs).map_or((cpus / args.threads()).max(1), NonZero::get);
    let waiting = Mutex::new(jobs.iter());
    let next = || waiting.lock().ok()?.next();
    let (sender, finished) = mpsc::channel();
    report::print_heading();
    thread::scope(|scope| {
        for sender in vec![sender; workers.min(jobs.len()).max(1)] {
            scope.spawn(move || {
                while let Some((_, job)) = next()
                    && sender.send(Trial::run(args, job)).is_ok()
                {}
            });
        }
        let keep = |record: Record| {
            report::print(&record);
            if args.full && args.set.is_empty() {
                page::store(&record)?;
            }
            Ok(record)
        };
        finished.into_iter().map(keep).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_picks_a_check_or_some_of_its_jobs() {
        let names = |only: &str| -> Vec<_> {
            let jobs = select(Size::Full, &[only.into()]).unwrap();
            jobs.into_iter().map(|(_, job)| job.name).collect()
        };
        assert_eq!(names("shear").len(), 14);
        assert_eq!(names("shear/clean-0.03"), ["shear/clean-0.03"]);
        assert_eq!(names("shear/clean*").len(), 5);
        assert!(select(Size::Full, &["shea".into()]).is_err());
    }
}
