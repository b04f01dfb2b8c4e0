//! The checks. docs/validation.md gives the method and the source of each.

mod break_up;
mod bubble;
mod channel;
mod creeping;
mod diffusion;
mod error_bars;
mod extrusion;
mod films;
mod fronts;
mod gas;
mod invariance;
mod junction;
mod layers;
mod long_bubble;
mod outlets;
mod pores;
mod rest;
mod revolution;
mod settling;
mod shear;
mod soluble;
mod survey;
mod swings;
mod thread;
mod transport;
mod wave;
mod wetting;

use anyhow::Result;

use super::census::Census;
use super::finding::Target;
use super::record::{Panel, Point, Style};
use super::trial::{Look, Run, Trial};

const LATTICES_3D: [&str; 2] = ["D3Q19", "D3Q27"];

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Quick,
    Full,
}

impl Size {
    fn pick<T>(self, quick: T, full: T) -> T {
        if self == Self::Quick { quick } else { full }
    }

    /// The tolerance of a job whose quick grid has half the cells across, for an error of second order.
    fn on_half_grid(self, tolerance: f64) -> f64 {
        self.pick(4.0 * tolerance, tolerance)
    }
}

/// Jobs on one subject, which share a table and a figure.
pub struct Check {
    pub name: &'static str,
    pub title: &'static str,
    list: fn(Size) -> Vec<Job>,
}

type Work = dyn Fn(&Trial) -> Result<()> + Send + Sync;

/// The least that can be run and stored by itself.
pub struct Job {
    pub name: String,
    pub work: Box<Work>,
}

impl Check {
    const fn new(name: &'static str, title: &'static str, list: fn(Size) -> Vec<Job>) -> Self {
        Self { name, title, list }
    }

    /// Its jobs, each named `check/job`.
    pub fn jobs(&self, size: Size) -> Vec<Job> {
        let mut jobs = (self.list)(size);
        for job in &mut jobs {
            job.name = format!("{}/{}", self.name, job.name);
        }
        jobs
    }
}

impl Job {
    pub fn new(
        name: impl Into<String>,
        work: impl Fn(&Trial) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            work: Box::new(work),
        }
    }
}

#[rustfmt::skip]
pub const CHECKS: &[Check] = &[
    Check::new("diffusion", "Surfactant diffuses on a circle", diffusion::circle),
    Check::new("laplace", "Pressure jump of a resting drop", rest::laplace),
    Check::new("shear", "Sheared drop against a Stokes solver", shear::stokes),
    Check::new("paper-table", "Sheared drop against the paper's Table 1", shear::paper_table),
    Check::new("break-up", "Shear breaks a drop", break_up::jobs),
    Check::new("units", "One case in two systems of units", rest::units),
    Check::new("creeping", "Creeping flow with raised inertia", creeping::jobs),
    Check::new("sphere", "Surfactant diffuses on a sphere", diffusion::sphere),
    Check::new("shear-3d", "Sheared sphere against theory", shear::sphere),
    Check::new("extrusion", "A 2D case on the 3D lattices", extrusion::jobs),
    Check::new("bubble", "Rising bubble", bubble::jobs),
    Check::new("wave", "Capillary wave", wave::jobs),
    Check::new("laden-wave", "A surfactant damps a wave", wave::laden),
    Check::new("layers", "Two layers in a channel", layers::jobs),
    Check::new("viscosity-ratio", "Coverage at unequal viscosities", shear::viscosity_ratio),
    Check::new("transport", "Surfactant in a prescribed flow", transport::jobs),
    Check::new("soluble", "Soluble surfactant", soluble::jobs),
    Check::new("fading", "A small drop beside a large one", rest::fading),
    Check::new("channel", "A fed channel, and a cylinder in it", channel::jobs),
    Check::new("sessile", "Contact angles", wetting::sessile),
    Check::new("wetting-box", "Conservation at wetting walls", wetting::closed_box),
    Check::new("rough-solids", "A front passes unresolved solids", fronts::rough_solids),
    Check::new("outflow", "A laden drop leaves", fronts::outflow),
    Check::new("t-junction", "Drops form at a T-junction", junction::jobs),
    Check::new("gas", "Air and water", gas::jobs),
    Check::new("outlets", "Drops and layers at an outlet", outlets::jobs),
    Check::new("swings", "Walls, pumps and pressures that swing", swings::jobs),
    Check::new("pores", "Narrow gaps, and fronts in them", pores::jobs),
    Check::new("axisymmetric", "Bodies of revolution", revolution::jobs),
    Check::new("settling", "A drop settles in a tube", settling::jobs),
    Check::new("thread", "Ripples grow on a thread", thread::jobs),
    Check::new("long-bubble", "The film round a long bubble", long_bubble::jobs),
    Check::new("films", "Drops that touch", films::contacts),
    Check::new("emulsion", "Sheared emulsions", films::emulsions),
    Check::new("error-bars", "The error bars of `lbm converge`", error_bars::jobs),
    Check::new("survey", "Cases drawn at random", survey::jobs),
];

/// Holds errors, each with its cells across, to fall by a fifth or more on each finer grid.
fn converges(
    trial: &Trial,
    what: &str,
    panel: &Panel,
    label: &str,
    errors: &[Point],
) -> Result<()> {
    for pair in errors.windows(2) {
        let [[coarse, before], [fine, after]] = [pair[0], pair[1]];
        let quantity = format!("{what} at {fine} cells over that at {coarse}");
        trial.find(quantity, after / before, Target::Below(0.8))?;
    }
    trial.plot(panel, label, Style::Trend, errors.iter().copied());
    Ok(())
}

/// Ends a run in which no drop may split or merge, or change its volume by more than this share.
fn keep_volumes(
    trial: &Trial,
    run: &mut Run,
    looks: u32,
    drops: usize,
    share: f64,
) -> Result<Look> {
    let mut census = Census::default();
    for part in evenly(1.0, looks) {
        let look = run.reach(part)?;
        census.look(run.setup(), &look);
    }
    let last = run.reach(1.0)?;
    let exactly = |count: usize| Target::Absolute(count as f64, 0.0);
    trial.find(
        "drops at the end",
        last.measurement.drops.len() as f64,
        exactly(drops),
    )?;
    trial.find(
        "drops that split or merged",
        census.ended as f64,
        exactly(0),
    )?;
    let change = census.largest_change();
    trial.find(
        "largest change of a volume",
        change,
        Target::Negligible(share),
    )?;
    Ok(last)
}

/// `count + 1` evenly spaced values from 0 to `end`.
fn evenly(end: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |i| end * f64::from(i) / f64::from(count))
}
