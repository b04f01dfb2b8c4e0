//! Several runs, one after another, each in a subfolder: what a sweep and a study of convergence share.

use lbm_cases::Case;

use crate::failure::{Failure, Result};
use crate::folder::{CHECKPOINT, Folder};
use crate::run::{self, Answer, Existing, Job, Options, Signals};
use crate::team::{Layout, Team};

/// All ranks work on each run in turn, so its methods are collective.
pub struct Batch<'a> {
    team: &'a Team,
    folder: &'a Folder,
    options: Options,
    count: usize,
    begun: usize,
    /// The labels of the runs that have diverged.
    diverged: Vec<String>,
}

impl<'a> Batch<'a> {
    /// Refuses a folder that holds any of `files`, unless the options say what to do about that.
    pub fn new(
        team: &'a Team,
        folder: &'a Folder,
        options: Options,
        count: usize,
        (what, files): (&str, [&str; 2]),
    ) -> Result<Self> {
        let is_taken = || files.iter().any(|name| folder.holds(name));
        if options.existing == Existing::Refuse && team.ask(is_taken) {
            return Err(Failure::Refused(format!(
                "{} already holds {what}; go on with it with --resume, replace it with \
                 --overwrite, or choose another folder with --out",
                folder.path().display()
            )));
        }
        Ok(Self {
            team,
            folder,
            options,
            count,
            begun: 0,
            diverged: Vec::new(),
        })
    }

    /// Refuses now what the run in this subfolder would refuse later.
    pub fn admit(&self, subfolder: &str, load: impl FnOnce() -> Result<Case>) -> Result<()> {
        if self.team.ask(|| self.folder.holds(subfolder)) {
            let subfolder = Folder::claim(self.team, &self.folder.file(subfolder))?;
            let existing = self.options_in(&subfolder).existing;
            run::admit(self.team, &load()?, &subfolder, existing)?;
        }
        Ok(())
    }

    /// `None` if it diverges, which is told at once and lets the others go on.
    pub fn run(
        &mut self,
        case: &Case,
        label: &str,
        subfolder: &str,
        signals: &Signals,
    ) -> Result<Option<Answer>> {
        self.begun += 1;
        self.note(format!("run {} of {}: {label}", self.begun, self.count));
        let outcome = Folder::claim(self.team, &self.folder.file(subfolder)).and_then(|folder| {
            run::run(Job {
                case,
                layout: &Layout::new(self.team, case),
                folder: &folder,
                options: &self.options_in(&folder),
                signals,
            })
        });
        let answer = match outcome {
            Ok(answer) => Some(answer),
            Err(Failure::Diverged(message)) => {
                (self.team).complain(format_args!("error: with {label}, {message}"));
                self.diverged.push(label.into());
                None
            }
            // It is too late to say that nothing was run.
            Err(Failure::Refused(message)) if self.begun > 1 => {
                return Err(Failure::Other(message));
            }
            Err(failure) => return Err(failure),
        };
        self.note(String::new());
        Ok(answer)
    }

    pub fn note(&self, line: String) {
        if !self.options.quiet {
            self.team.note(line);
        }
    }

    /// Names the files that sum up the runs, and fails if any run has diverged.
    pub fn end(self, files: [&str; 2]) -> Result<()> {
        let [table, plot] = files.map(|name| self.folder.file(name));
        self.note(format!("wrote {} and {}", table.display(), plot.display()));
        match self.diverged.len() {
            0 => Ok(()),
            count => Err(Failure::Diverged(format!(
                "{count} of {} runs diverged, and have no results in {}: {}",
                self.count,
                files[0],
                self.diverged.join("; ")
            ))),
        }
    }

    /// A resumed batch starts the runs that have no checkpoint.
    fn options_in(&self, subfolder: &Folder) -> Options {
        let existing = match self.options.existing {
            Existing::Resume if !self.team.ask(|| subfolder.holds(CHECKPOINT)) => {
                Existing::Overwrite
            }
            existing => existing,
        };
        Options {
            existing,
            ..self.options
        }
    }
}
