//! What is measured, and the target of each figure.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::trial::{Program, Trial};

const PAPER: [usize; 2] = [768, 256];
const LARGE: [usize; 2] = [4096, 2048];
/// Room for 2,000 drops of the dense emulsion, and for 200.
const CROWD: [usize; 2] = [1280, 848];
const FEW: [usize; 2] = [400, 272];
const NO_SKIPPING: &str = "run.skip_pure_fluid=false";
const SOLUTE: &str =
    "surfactant.bulk={concentration=1,diffusivity=1e-4,adsorption=1e-4,desorption=1e-4,capacity=1}";
pub const ONE_CLOCK: &str = "interface.every=1";

/// From the Stokes table of the check `shear`, at Pe = 10.
const STOKES_DEFORMATION: Answer = Answer {
    column: "deformation",
    value: 0.23484,
    tolerance: 0.0023,
};
/// The first peak of Hysing et al. (2009).
const HYSING_VELOCITY: Answer = Answer {
    column: "velocity_y",
    value: 0.2417,
    tolerance: 0.0015,
};

pub struct Row {
    pub name: &'static str,
    pub title: &'static str,
    pub figure: Figure,
    pub target: Target,
}

pub enum Figure {
    /// The rate of the first over that of the second.
    Ratio([Trial; 2]),
    /// The seconds from starting the program to the end of its first step, with default output.
    FirstStep(Trial),
    /// The process's peak resident bytes, over the cells.
    Memory(Trial),
    /// The seconds of the whole process, with default output, for a run that must give a known answer.
    TimeTo(Trial, Answer),
}

/// The greatest value in a column of the history.
pub struct Answer {
    pub column: &'static str,
    pub value: f64,
    pub tolerance: f64,
}

impl Figure {
    pub fn trials(&self) -> &[Trial] {
        match self {
            Self::Ratio(pair) => pair,
            Self::FirstStep(trial) | Self::Memory(trial) | Self::TimeTo(trial, _) => {
                std::slice::from_ref(trial)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// The figure only explains others.
    None,
}

impl Target {
    pub fn bound(self) -> Option<f64> {
        match self {
            Self::AtLeast(bound) | Self::AtMost(bound) => Some(bound),
            Self::None => None,
        }
    }

    pub fn is_missed_by(self, value: f64) -> bool {
        match self {
            Self::AtLeast(bound) => value < bound || value.is_nan(),
            Self::AtMost(bound) => value > bound || value.is_nan(),
            Self::None => false,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::AtLeast(bound) => write!(f, "at least {bound}"),
            Self::AtMost(bound) => write!(f, "at most {bound}"),
            Self::None => Ok(()),
        }
    }
}

/// Every row, for a machine on which the process may use this many CPUs.
#[rustfmt::skip]
pub fn all(cpus: usize) -> Vec<Row> {
    use Target::{AtLeast, AtMost};
    let row = |name, title, target, figure| Row { name, title, figure, target };
    let ratio = |over: Trial, under: Trial| Figure::Ratio([over, under]);
    let over_peer = |ours: Trial| ratio(ours.clone(), ours.peer());
    let gain_over = |trial: Trial, setting| ratio(trial.clone(), trial.with(setting));
    let single = |trial: Trial| ratio(trial.clone().in_f32(), trial);
    let (sheared, cube) = (|| Trial::sheared_drop(32), || Trial::drop_in_cube(16));
    let (emulsion, clean) = (Trial::emulsion, Trial::clean_emulsion);
    let light_drops = emulsion(PAPER).with("fluids.drop.density=0.1").with("fluids.drop.viscosity=0.01");
    let dense = Trial::dense_emulsion;
    let cluster_with_films = || Trial::cluster().with("films={}");
    let rings = emulsion(PAPER).with("domain.geometry=axisymmetric").with("boundaries={y_max=\"slip\"}");
    vec![
        row("sheared", "sheared drop, 768 x 256, over lbmpy",
            AtLeast(3.0), over_peer(sheared())),
        row("drop-3d", "laden drop, 128^3, D3Q19, over lbmpy",
            AtLeast(3.0), over_peer(cube())),
        row("emulsion", "laden emulsion, 768 x 256, over lbmpy",
            AtLeast(1.5), over_peer(emulsion(PAPER))),
        row("emulsion-large", "laden emulsion, 4096 x 2048, over lbmpy",
            AtLeast(1.5), over_peer(emulsion(LARGE))),
        row("clean", "clean emulsion, 768 x 256, over lbmpy",
            AtLeast(1.5), over_peer(clean(PAPER))),
        row("clean-large", "clean emulsion, 4096 x 2048, over lbmpy",
            AtLeast(1.5), over_peer(clean(LARGE))),
        row("one-fluid", "one fluid, 768 x 256, over lbmpy",
            AtLeast(1.0), over_peer(Trial::one_fluid(&PAPER))),
        row("one-fluid-3d", "one fluid, 128^3, D3Q19, over lbmpy",
            AtLeast(1.0), over_peer(Trial::one_fluid(&[128; 3]))),
        row("f32", "f32 over f64, emulsion, 768 x 256",
            AtLeast(1.7), single(emulsion(PAPER))),
        row("f32-large", "f32 over f64, emulsion, 4096 x 2048",
            AtLeast(1.7), single(emulsion(LARGE))),
        row("threads", "2 threads over 1, sheared drop",
            AtLeast(1.7), ratio(sheared(), sheared().on_threads(1))),
        row("threads-drop-maker", "2 threads over 1, 3D drop maker",
            AtLeast(1.5), ratio(Trial::drop_maker(), Trial::drop_maker().on_threads(1))),
        row("threads-beads", "2 threads over 1, two fluids in a bead pack",
            AtLeast(1.5), ratio(Trial::bead_pack(), Trial::bead_pack().on_threads(1))),
        row("crowded", "4 threads a CPU over 1, sheared drop",
            AtLeast(0.5), ratio(sheared().on_threads(4 * cpus), sheared().on_threads(cpus))),
        row("installed", "cargo install over the checkout, emulsion",
            AtLeast(0.85), ratio(emulsion(PAPER).run_by(Program::Installed), emulsion(PAPER))),
        row("python", "advance in Python over the program, sheared drop",
            AtLeast(0.95), ratio(sheared().run_by(Program::Package), sheared())),
        row("size", "ten million cells over one, emulsion",
            AtLeast(0.7), ratio(emulsion([4480, 2240]), emulsion([1440, 704]))),
        row("size-sheared", "ten million cells over one, sheared drop",
            AtLeast(0.7), ratio(Trial::sheared_drop(228), Trial::sheared_drop(72))),
        row("density", "cost of a density contrast, emulsion",
            AtMost(1.5), ratio(emulsion(PAPER), light_drops)),
        row("solute", "cost of a solute, emulsion",
            AtMost(1.5), ratio(emulsion(PAPER), emulsion(PAPER).with(SOLUTE))),
        row("solute-sheared", "cost of a solute, sheared drop",
            AtMost(1.5), ratio(sheared(), sheared().with(SOLUTE))),
        row("axisymmetric", "axisymmetric over plane, emulsion",
            AtLeast(0.7), ratio(rings, emulsion(PAPER).with("boundaries={y=\"slip\"}"))),
        row("films", "2,000 drops with films at 85%, over the emulsion",
            AtLeast(0.5), ratio(dense(CROWD), emulsion(CROWD))),
        row("films-size", "time a cell with films, 2,000 drops over 200",
            AtMost(1.0), ratio(dense(FEW), dense(CROWD))),
        row("films-cluster", "seven drops in 2048 x 1024, with films over without",
            AtLeast(0.85), ratio(cluster_with_films(), Trial::cluster())),
        row("mpi", "2 ranks over 2 threads, emulsion, 4096 x 2048",
            AtLeast(0.85), ratio(emulsion(LARGE).on_ranks(2).on_threads(1), emulsion(LARGE).on_ranks(1))),
        row("skipping", "gain from skipping pure fluid, sheared drop",
            Target::None, gain_over(sheared(), NO_SKIPPING)),
        row("skipping-3d", "gain from skipping pure fluid, 128^3",
            Target::None, gain_over(cube(), NO_SKIPPING)),
        row("one-clock", "sheared drop on one clock, over lbmpy",
            Target::None, over_peer(sheared().with(ONE_CLOCK))),
        row("one-clock-emulsion", "laden emulsion on one clock, over lbmpy",
            Target::None, over_peer(emulsion(PAPER).with(ONE_CLOCK))),
        row("one-clock-3d", "laden drop in 128^3 on one clock, over lbmpy",
            Target::None, over_peer(cube().with(ONE_CLOCK))),
        row("clocks", "gain from two clocks, sheared drop",
            Target::None, gain_over(sheared(), ONE_CLOCK)),
        row("clocks-emulsion", "gain from two clocks, laden emulsion",
            Target::None, gain_over(emulsion(PAPER), ONE_CLOCK)),
        row("clocks-3d", "gain from two clocks, 128^3",
            Target::None, gain_over(cube(), ONE_CLOCK)),
        row("first-step", "seconds to the first step, sheared drop",
            AtMost(0.5), Figure::FirstStep(sheared())),
        row("answer-sheared", "seconds to a laden drop's deformation within 1%",
            Target::None, Figure::TimeTo(Trial::confined_drop(12), STOKES_DEFORMATION)),
        row("answer-bubble", "seconds to rising bubble 1 within 0.0015",
            Target::None, Figure::TimeTo(Trial::rising_bubble(80), HYSING_VELOCITY)),
        row("memory", "bytes a cell, laden emulsion, 4096 x 2048",
            AtMost(300.0), Figure::Memory(emulsion(LARGE))),
        row("memory-films", "bytes a cell, 2,000 drops with films",
            AtMost(500.0), Figure::Memory(dense(CROWD))),
        row("memory-cluster", "bytes a cell, seven drops with films in 2048 x 1024",
            AtMost(400.0), Figure::Memory(cluster_with_films())),
        row("memory-3d", "bytes a cell, laden drop, 256^3, D3Q19",
            AtMost(560.0), Figure::Memory(Trial::drop_in_cube(32))),
    ]
}
