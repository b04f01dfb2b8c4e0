//! The paper's three benchmarks under its own scheme.

use super::{Job, Size, diffusion, shear};

const SCHEME: &str = "run.scheme=paper";

pub fn jobs(size: Size) -> Vec<Job> {
    let mut jobs = Vec::new();
    for (name, travel) in [("static", 0), ("advected", 1)] {
        let settings = format!("R={} Ds=0.1 travel={travel} {SCHEME}", size.pick(32, 128));
        jobs.push(Job::new(name, move |trial| {
            diffusion::on_circle(trial, &settings, name)
        }));
    }
    // On the full grid, the paper's own mobility is too low to keep the surfactant on the interface.
    let grid = format!(
        "{} {SCHEME}",
        size.pick("R=16", "R=32 interface.mobility=0.05")
    );
    let rows = size.pick(&shear::PAPER[..1], &shear::PAPER[..2]);
    jobs.extend(shear::published_drops(rows, &grid));
    jobs
}
