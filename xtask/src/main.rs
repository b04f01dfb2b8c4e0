//! Chores of developing lbm, run as `cargo xtask`.

mod bench;
mod files;
mod validate;

use std::process::ExitCode;

use clap::Parser;

/// Chores of developing lbm.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compare the solver with exact solutions and published benchmarks
    Validate(validate::Args),
    /// Measure the speed and the memory of lbm, beside a tuned lbmpy
    Bench(bench::Args),
}

fn main() -> anyhow::Result<ExitCode> {
    match Task::parse() {
        Task::Validate(args) => validate::run(&args),
        Task::Bench(args) => bench::run(&args),
    }
}
