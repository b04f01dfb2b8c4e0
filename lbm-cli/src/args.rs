//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use lbm_cases::{Case, Launch};

use crate::failure::{Failure, Result};
use crate::run::{Existing, Options};
use crate::team::{Team, on_threads};

/// Simulates drops and bubbles with surfactant, from one case file
#[derive(Parser)]
#[command(
    name = "lbm",
    bin_name = "lbm",
    version,
    after_help = "\
Examples:
  lbm examples                            list the built-in cases
  lbm run sheared_drop                    run one, then open out/sheared_drop/report.html
  lbm examples oil_drop > my.toml         start a case of your own
  lbm check my.toml                       see what it comes to, without running it
  lbm sweep sheared_drop --vary Ca=0.02,0.05,0.1
  lbm converge my.toml                    put an error bar on its results

Exit status: 0 finished, 2 bad input or a folder in use (nothing run, nothing written),
3 diverged, 130 interrupted, 1 anything else."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a case file, or a built-in example by name
    #[command(after_help = "\
Examples:
  lbm run sheared_drop --set Ca=0.1 --set run.precision=f32
  lbm run my.toml --out results --threads 4
  lbm run my.toml --resume --set run.steps=200000     go on, or extend a finished run
  mpirun -n 4 lbm run my.toml                         with a build that has the feature `mpi`

Ctrl-C saves a checkpoint and stops.")]
    Run {
        #[command(flatten)]
        case: CaseArguments,
        /// Folder for the results [default: out/<case name>]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        how: RunArguments,
    },
    /// Show a case's lattice values, dimensionless groups, memory, steps and warnings
    #[command(after_help = "\
Examples:
  lbm check rising_bubble --set n=256
  lbm check sheared_drop_3d --set R=64 --ranks 64")]
    Check {
        #[command(flatten)]
        case: CaseArguments,
        /// Also show how this many MPI ranks would share the grid
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
        ranks: Option<u32>,
    },
    /// List the built-in examples, or print one as a case file to edit
    #[command(after_help = "Example:\n  lbm examples sheared_drop > my.toml")]
    Examples {
        /// The example to print
        name: Option<String>,
    },
    /// Run every combination of some values, then tabulate and plot their last rows and findings
    #[command(after_help = "\
Examples:
  lbm sweep sheared_drop --vary Ca=0.02,0.05,0.1               deformation against Ca
  lbm sweep sheared_drop --vary Ca=0.05,0.1 --vary beta=0,0.5  one line for each beta
  lbm sweep rising_bubble --vary n=32,64,128 --plot terminal_speed")]
    Sweep(SweepArguments),
    /// Run a case on three grids, and extrapolate its results with an error bar
    #[command(after_help = "\
Examples:
  lbm converge air_bubble                                  its findings and leading columns
  lbm converge my.toml --quantity deformation
  lbm converge my.toml --scales 0.71,1,1.41 --resume       add a finer grid")]
    Converge(ConvergeArguments),
}

#[derive(Args)]
pub struct CaseArguments {
    /// A case file, or the name of a built-in example
    case: PathBuf,
    /// Change a parameter (Ca=0.02) or a dotted key (run.steps=500)
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
}

impl CaseArguments {
    pub fn load(&self, more: &[String], launch: Launch, threads: Option<usize>) -> Result<Case> {
        let overrides: Vec<_> = self.set.iter().chain(more).map(String::as_str).collect();
        on_threads(threads, || {
            Ok(Case::load_on(&self.case, &overrides, launch)?)
        })
    }

    /// Reads the case on every rank. Collective.
    pub fn load_on(&self, team: &Team, more: &[String], threads: Option<usize>) -> Result<Case> {
        let case = team.agree(self.load(
            more,
            Launch::new(team.count(), team.on_this_machine()),
            threads.or(team.fair_threads()),
        ))?;
        let contents = format!("{}{:?}", case.text(), case.physics());
        let checksums = team.gather(&crc32fast::hash(contents.as_bytes()));
        match checksums.iter().position(|&other| other != checksums[0]) {
            None => Ok(case),
            Some(rank) => Err(Failure::Refused(format!(
                "ranks 0 and {rank} have read different cases as {}; keep the case and its files \
                 in a folder that all machines share",
                self.case.display()
            ))),
        }
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// Worker threads, of each rank under MPI [default: one for each CPU that lbm may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Go on from the checkpoint in the folder
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Replace the results in the folder; other files stay
    #[arg(long)]
    overwrite: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl RunArguments {
    pub fn options(&self) -> Options {
        Options {
            threads: self.threads.map(usize::from),
            existing: Existing::chosen(self.resume, self.overwrite),
            quiet: self.quiet,
        }
    }
}

#[derive(Args)]
pub struct SweepArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// A parameter or dotted key with its values; the first one is the plot's x axis
    #[arg(long, value_name = "NAME=A,B,C", required = true)]
    pub vary: Vec<String>,
    /// The history column or finding to plot [default: deformation, or max_speed with one fluid]
    #[arg(long, value_name = "COLUMN")]
    pub plot: Option<String>,
    /// Folder for the table, the plot and a subfolder for each run [default: out/<case name>_sweep]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub how: RunArguments,
}

#[derive(Args)]
pub struct ConvergeArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// A history column or a finding; may be repeated [default: the findings and the report's leading columns]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub quantity: Vec<String>,
    /// Three or more factors on the cells along each axis [default: 0.5,0.71,1]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    pub scales: Vec<f64>,
    /// Folder for the estimates, their plot and a subfolder for each grid [default: out/<case name>_converge]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub how: RunArguments,
}
