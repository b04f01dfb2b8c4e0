//! The checks. docs/validation.md gives the method and the source of each.

mod break_up;
mod bubble;
mod channel;
mod clean_bubble;
mod continuity;
mod contrast;
mod creeping;
mod diffusion;
mod equivalents;
mod error_bars;
mod extrusion;
mod films;
mod fronts;
mod gas;
mod invariance;
mod junction;
mod layers;
mod lines;
mod long_bubble;
mod outlets;
mod paper;
mod pores;
mod rest;
mod revolution;
mod rheometer;
mod settling;
mod shear;
mod soluble;
mod stillness;
mod survey;
mod swings;
mod thread;
mod transport;
mod triton;
mod uptake;
mod viscosities;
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
    is_in_quick_run: bool,
}

type Work = dyn Fn(&Trial) -> Result<()> + Send + Sync;

/// The least that can be run and stored by itself.
pub struct Job {
    pub name: String,
    pub work: Box<Work>,
}

impl Check {
    const fn new(name: &'static str, title: &'static str, list: fn(Size) -> Vec<Job>) -> Self {
        Self {
            name,
            title,
            list,
            is_in_quick_run: true,
        }
    }

    const fn full_only(mut self) -> Self {
        self.is_in_quick_run = false;
        self
    }

    /// Its jobs, each named `check/job`.
    pub fn jobs(&self, size: Size) -> Vec<Job> {
        if size == Size::Quick && !self.is_in_quick_run {
            return Vec::new();
        }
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
    Check::new("jump", "Pressure jump of small drops, at any densities", rest::small_drops).full_only(),
    Check::new("shear-coarse", "Sheared drop of 12 cells against a Stokes solver", shear::coarse).full_only(),
    Check::new("shear", "Sheared drop against a Stokes solver", shear::stokes),
    Check::new("paper-table", "Sheared drop against the paper's Table 1", shear::paper_table),
    Check::new("paper-scheme", "The paper's benchmarks under its own scheme", paper::jobs),
    Check::new("break-up", "Shear breaks a drop", break_up::jobs),
    Check::new("units", "One case in two systems of units", rest::units),
    Check::new("creeping", "Creeping flow with raised inertia", creeping::jobs),
    Check::new("sphere", "Surfactant diffuses on a sphere", diffusion::sphere),
    Check::new("shear-3d", "Sheared sphere against theory", shear::sphere),
    Check::new("extrusion", "A 2D case on the 3D lattices", extrusion::jobs),
    Check::new("bubble", "Rising bubble", bubble::jobs),
    Check::new("wave", "Capillary wave", wave::jobs),
    Check::new("laden-wave", "A surfactant damps a wave", wave::laden).full_only(),
    Check::new("layers", "Two layers in a channel", layers::jobs),
    Check::new("viscosity-ratio", "Coverage at unequal viscosities", shear::viscosity_ratio),
    Check::new("in-air", "Viscous liquids in air", contrast::in_air).full_only(),
    Check::new("swimming", "A drop swims on its surfactant", contrast::swimming),
    Check::new("transport", "Surfactant in a prescribed flow", transport::jobs),
    Check::new("soluble", "Soluble surfactant", soluble::jobs),
    Check::new("uptake", "Uptake through a layer of any thickness", uptake::jobs),
    Check::new("triton", "Surfactants with their real constants", triton::jobs),
    Check::new("fading", "A small drop beside a large one", rest::fading),
    Check::new("channel", "A fed channel, and a cylinder in it", channel::jobs),
    Check::new("sessile", "Contact angles", wetting::sessile),
    Check::new("contact-lines", "Lines that stick, slide and spread", lines::jobs),
    Check::new("wetting-box", "Conservation at wetting walls", wetting::closed_box),
    Check::new("rough-solids", "A front passes unresolved solids", fronts::rough_solids),
    Check::new("outflow", "A laden drop leaves", fronts::outflow),
    Check::new("t-junction", "Drops form at a T-junction", junction::jobs),
    Check::new("t-junction-3d", "Volumes of drops from a shallow T-junction", junction::shallow).full_only(),
    Check::new("gas", "Air and water", gas::jobs),
    Check::new("clean-bubble", "A clean bubble's terminal speed", clean_bubble::jobs).full_only(),
    Check::new("stillness", "Air and water at rest", stillness::jobs).full_only(),
    Check::new("outlets", "Drops and layers at an outlet", outlets::jobs),
    Check::new("swings", "Walls, pumps and pressures that swing", swings::jobs),
    Check::new("pores", "Narrow gaps, and fronts in them", pores::jobs),
    Check::new("axisymmetric", "Bodies of revolution", revolution::jobs),
    Check::new("settling", "A drop settles in a tube", settling::jobs),
    Check::new("thread", "Ripples grow on a thread", thread::jobs),
    Check::new("long-bubble", "The film round a long bubble", long_bubble::jobs).full_only(),
    Check::new("films", "Drops that touch", films::contacts),
    Check::new("emulsion", "Sheared emulsions", films::emulsions),
    Check::new("rheometer", "Walls that grip an emulsion", rheometer::jobs).full_only(),
    Check::new("thinning", "Fluids that thin or thicken under shear", viscosities::thinning),
    Check::new("surface-viscosity", "Interfaces with a viscosity of their own", viscosities::surface),
    Check::new("error-bars", "The error bars of `lbm converge`", error_bars::jobs),
    Check::new("equivalents", "Two ways to write one case", equivalents::jobs).full_only(),
    Check::new("continuity", "No answer jumps with a parameter", continuity::jobs).full_only(),
    Check::new("survey", "Cases drawn at random", survey::jobs),
];

/// The power of the cell's size that an error falls as, between two grids: `[cells, error]`.
fn order([coarse, before]: Point, [fine, after]: Point) -> f64 {
    (before / after).ln() / (fine / coarse).ln()
}

/// Holds errors, each with its cells across, to fall at the order `least` or faster on each finer grid.
fn converges(
    trial: &Trial,
    what: &str,
    panel: &Panel,
    label: &str,
    errors: &[Point],
    least: f64,
) -> Result<()> {
    for pair in errors.windows(2) {
        let quantity = format!("{what}, from {} to {} cells", pair[0][0], pair[1][0]);
        trial.find(quantity, order(pair[0], pair[1]), Target::AtLeast(least))?;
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
