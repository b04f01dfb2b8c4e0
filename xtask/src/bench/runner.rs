//! Running trials, and reading their figures.

use std::collections::HashMap;
use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wait4::Wait4;

use super::programs::Programs;
use super::rows::Answer;
use super::trial::{Program, Trial};

/// Cell updates per second, assumed until a trial has been timed.
const FIRST_GUESS: f64 = 5e7;
/// Enough for a step of the interface, and for a pass that makes several steps at once.
const FEWEST_STEPS: u64 = 32;
const NO_OUTPUT: [&str; 4] = [
    "output.history_every=0",
    "output.fields_every=0",
    "output.pictures_every=0",
    "output.checkpoint_every=0",
];

pub struct Runner {
    programs: Programs,
    /// Where lbm writes its results. It is removed after each run.
    folder: PathBuf,
    seconds: f64,
    /// The latest rate of each trial, from which the steps that fill `seconds` follow.
    rates: HashMap<Trial, f64>,
}

/// What lbm's `summary.json` and the last line of a script have in common.
#[derive(Deserialize)]
pub struct Rate {
    pub mlups: f64,
    #[serde(alias = "target")]
    pub simd: String,
}

#[derive(Deserialize)]
struct Summary {
    cells: Vec<usize>,
    #[serde(flatten)]
    rate: Rate,
}

struct Finished {
    /// Each line that was printed, with the seconds since the start.
    lines: Vec<(f64, String)>,
    peak_bytes: u64,
}

impl Runner {
    pub fn new(programs: Programs, folder: PathBuf, seconds: f64) -> Self {
        Self {
            programs,
            folder,
            seconds,
            rates: HashMap::new(),
        }
    }

    /// Finds out how many steps a trial needs, and has the peer compile its kernels.
    pub fn warm_up(&mut self, trial: &Trial) -> Result<()> {
        if !self.rates.contains_key(trial) {
            self.rate_over(trial, self.seconds.min(0.5))?;
        }
        Ok(())
    }

    pub fn rate(&mut self, trial: &Trial) -> Result<Rate> {
        self.rate_over(trial, self.seconds)
    }

    fn rate_over(&mut self, trial: &Trial, seconds: f64) -> Result<Rate> {
        let rate = if trial.program == Program::Peer {
            self.run_peer(trial, seconds)?
        } else {
            let updates = seconds * self.rates.get(trial).unwrap_or(&FIRST_GUESS);
            let steps = ((updates / trial.cell_count()) as u64).next_multiple_of(FEWEST_STEPS);
            let steps = steps.max(FEWEST_STEPS);
            match trial.program {
                Program::Package => self.run_package(trial, steps)?,
                _ => self.run_lbm(trial, steps, &NO_OUTPUT)?.1,
            }
        };
        ensure!(rate.mlups > 0.0, "{trial} reports a rate of {}", rate.mlups);
        self.rates.insert(trial.clone(), 1e6 * rate.mlups);
        Ok(rate)
    }

    pub fn seconds_to_first_step(&self, trial: &Trial) -> Result<f64> {
        let (Finished { lines, .. }, _) = self.run_lbm(trial, 1, &[])?;
        let progress = lines.iter().find(|(_, line)| line.starts_with("step 1 of"));
        Ok(progress
            .context("lbm printed no line for its first step")?
            .0)
    }

    pub fn seconds_to(&self, trial: &Trial, answer: &Answer) -> Result<f64> {
        let start = Instant::now();
        finish(self.lbm(trial, None, &[]))?;
        let seconds = start.elapsed().as_secs_f64();
        let mut greatest = f64::MIN;
        for row in csv::Reader::from_path(self.folder.join("history.csv"))?.deserialize() {
            let row: HashMap<String, Option<f64>> = row?;
            greatest = greatest.max(row[answer.column].unwrap_or(f64::MIN));
        }
        ensure!(
            (greatest - answer.value).abs() <= answer.tolerance,
            "{trial} gives a {} of {greatest}, not {}",
            answer.column,
            answer.value
        );
        Ok(seconds)
    }

    pub fn bytes_per_cell(&self, trial: &Trial) -> Result<f64> {
        let (finished, _) = self.run_lbm(trial, FEWEST_STEPS, &[])?;
        Ok(finished.peak_bytes as f64 / trial.cell_count())
    }

    fn run_peer(&self, trial: &Trial, seconds: f64) -> Result<Rate> {
        let mut command = self.programs.command(trial);
        command.args(["--model", trial.case, "--size", &trial.size()]);
        command.args(["--threads", &trial.threads.to_string()]);
        command.args(["--seconds", &seconds.to_string()]);
        printed_rate(command)
    }

    fn run_package(&self, trial: &Trial, steps: u64) -> Result<Rate> {
        let mut command = self.programs.command(trial);
        command
            .arg(trial.case)
            .args(options(trial, Some(steps), &NO_OUTPUT));
        printed_rate(command)
    }

    fn lbm(&self, trial: &Trial, steps: Option<u64>, settings: &[&str]) -> Command {
        let mut command = self.programs.command(trial);
        command.args(["run", trial.case, "--overwrite", "--out"]);
        command.arg(&self.folder);
        command.args(options(trial, steps, settings));
        command
    }

    fn run_lbm(&self, trial: &Trial, steps: u64, settings: &[&str]) -> Result<(Finished, Rate)> {
        let finished = finish(self.lbm(trial, Some(steps), settings));
        let summary = fs::read(self.folder.join("summary.json"));
        // A folder that stays is overwritten by the next run.
        let _ = fs::remove_dir_all(&self.folder);
        let finished = finished?;
        let Summary { cells, rate } =
            serde_json::from_slice(&summary.context("lbm wrote no summary.json")?)?;
        ensure!(cells == trial.cells, "{trial} ran on {cells:?} cells");
        Ok((finished, rate))
    }
}

/// Those that lbm and the package's script both take.
fn options(trial: &Trial, steps: Option<u64>, settings: &[&str]) -> Vec<String> {
    let settings = (trial.settings.iter().map(String::as_str)).chain(settings.iter().copied());
    let mut options = vec![format!("--threads={}", trial.threads)];
    options.extend(steps.map(|steps| format!("--set=run.steps={steps}")));
    options.extend(settings.map(|setting| format!("--set={setting}")));
    options
}

fn printed_rate(command: Command) -> Result<Rate> {
    let Finished { lines, .. } = finish(command)?;
    let mut rates = (lines.iter().rev()).filter_map(|(_, line)| serde_json::from_str(line).ok());
    rates.next().context("the script printed no rate")
}

/// Runs a command to its end. One that fails is an error, which quotes its last lines.
fn finish(mut command: Command) -> Result<Finished> {
    let name = format!("{command:?}").replace('"', "");
    let (reader, writer) = io::pipe()?;
    (command.stdin(Stdio::null()).stdout(writer.try_clone()?)).stderr(writer);
    let start = Instant::now();
    let mut child = (command.spawn()).with_context(|| format!("cannot start {name}"))?;
    // The command holds the pipe open.
    drop(command);
    let lines: Vec<_> = (BufReader::new(reader).split(b'\n').map_while(Result::ok))
        .map(|line| String::from_utf8_lossy(&line).into_owned())
        .map(|line| (start.elapsed().as_secs_f64(), line))
        .collect();
    let ending = child.wait4()?;
    let last_lines = lines[lines.len().saturating_sub(12)..].iter();
    ensure!(
        ending.status.success(),
        "{name} ended with {}:\n{}",
        ending.status,
        Vec::from_iter(last_lines.map(|(_, line)| line.as_str())).join("\n")
    );
    Ok(Finished {
        lines,
        peak_bytes: ending.rusage.maxrss,
    })
}
