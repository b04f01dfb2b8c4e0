//! The physics, a law in each file. A law takes values and returns values, for one cell or for a
//! vector of them. In each interval:
//!
//! 1. a [`solute`] makes its [`exchange`] with the interface and moves, and the other scalars move
//!    with the velocity at their [`feet`], by [`Laws::transport`], which undoes the [`stretching`] of `phi`;
//! 2. the [`depth`], the tension and the curvature follow from them;
//! 3. the viscosity, and what each link bears at a [`junction`], follow from those;
//! 4. the flow takes the interval's steps, by the laws in `momentum`.
//!
//! Densities, viscosities, forces and pressures are divided by the lighter fluid's density.

mod axis;
mod body_force;
pub(crate) mod bubble;
mod clock;
pub(crate) mod contact_line;
pub(crate) mod curved_wall;
pub(crate) mod depth;
pub(crate) mod exchange;
pub(crate) mod faces;
pub(crate) mod feet;
pub(crate) mod films;
pub(crate) mod follow;
pub(crate) mod junction;
mod layer;
pub(crate) mod load;
mod mixture;
mod momentum;
pub(crate) mod outlet;
mod paper;
mod phase;
mod prescribed;
pub(crate) mod saturation;
pub(crate) mod solute;
mod step;
mod straightening;
pub(crate) mod stretching;
pub(crate) mod surface_viscosity;
mod surfactant;
mod tension;
pub(crate) mod thinning;
mod wetting;

pub(crate) use axis::{RADIAL, Radius, smoothing, steady_smoothing};
use body_force::BodyForce;
use bubble::Bubbles;
pub(crate) use clock::{Cadence, Interval};
use contact_line::ContactLines;
use exchange::Kinetics;
use mixture::Mixture;
pub(crate) use momentum::Raw;
pub(crate) use paper::{WideMedium, WideSurface};
use phase::Phase;
pub(crate) use phase::{flushed, profile};
use solute::Solute;
pub(crate) use step::Transported;
use surface_viscosity::ViscousSurface;
use surfactant::Adsorbed;
pub(crate) use surfactant::{coverage, sheet};
use tension::Tension;
use thinning::Thinning;
pub(crate) use wetting::{Contact, nearness};

use crate::lattices::{Table, Tables};
use crate::{Face, Flow, Fluid, Geometry, Scheme, Setup, SolvedFlow, Vector, Wetting};

/// How the velocity is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Prescribed,
    /// Two fluids alike, or one.
    Equal,
    /// Two that differ, with viscosity by direction.
    Unequal,
    /// The paper's pressure form, with its wide interface.
    Paper,
}

/// A scalar that the flow carries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Carried {
    Phase,
    Surfactant,
    Solute,
    /// The volume that the solute is dissolved in.
    Solvent,
    /// That of the diffusion layer, and what the layer lacks. Both lie on the interface.
    Thickness,
    Deficit,
    /// `1 - phi`, whose tail inside a drop is free of sound.
    Ambient,
}

impl Carried {
    pub const ALL: [Self; 7] = [
        Self::Phase,
        Self::Surfactant,
        Self::Solute,
        Self::Solvent,
        Self::Thickness,
        Self::Deficit,
        Self::Ambient,
    ];
    /// These move by finite volumes, and are one value in a cell. The others move on the lattice.
    pub const SOLUTION: [Self; 2] = [Self::Solute, Self::Solvent];

    /// Whether it has the surfactant's profile and its law.
    #[inline(always)]
    pub fn is_on_interface(self) -> bool {
        matches!(self, Self::Surfactant | Self::Thickness | Self::Deficit)
    }
}

/// The laws of one simulation, each with its constants.
pub(crate) struct Laws {
    pub form: Form,
    /// Whether the flow sees the narrow step, as in the default scheme, or else `phi`.
    pub is_narrow: bool,
    pub tables: &'static Tables,
    pub scalar_table: &'static Table,
    /// The scalars on the lattice, in the order of [`Carried::ALL`]. One fluid has none.
    pub carried: Vec<Carried>,
    pub cadence: Cadence,
    pub phase: Phase,
    pub mixture: Mixture,
    pub body_force: BodyForce,
    pub tension: Tension,
    pub adsorbed: Adsorbed,
    pub solute: Option<Solute>,
    pub kinetics: Option<Kinetics>,
    pub bubbles: Bubbles,
    /// `None` if every contact line has its static angle.
    pub contact_lines: Option<ContactLines>,
    pub thinning: Option<Thinning>,
    pub viscous_surface: Option<ViscousSurface>,

    /// Whether the surface force blends towards an outlet.
    pub blends: bool,
    pub has_films: bool,
    /// Whether the box follows a drop.
    pub box_moves: bool,
    /// Whether any stress acts along the interface.
    pub has_pull: bool,
    pub is_axisymmetric: bool,
    pub has_exact_walls: bool,
}

impl Laws {
    pub fn new(setup: &Setup) -> Self {
        let (tables, idle) = (setup.lattice.tables, SolvedFlow::new(Fluid::new(1.0, 1.0)));
        let is_narrow = setup.scheme == Scheme::Default;
        let (flow, form) = match &setup.flow {
            Flow::Prescribed(_) => (&idle, Form::Prescribed),
            Flow::Solved(flow) if setup.interface.is_none() => (flow, Form::Equal),
            Flow::Solved(flow) if !is_narrow => (flow, Form::Paper),
            Flow::Solved(flow) if flow.drop == flow.ambient && flow.is_newtonian() => {
                (flow, Form::Equal)
            }
            Flow::Solved(flow) => (flow, Form::Unequal),
        };
        let drop = setup.interface.as_ref().map_or(flow.ambient, |_| flow.drop);
        let cadence = Cadence::new(setup);
        let phase = Phase::new(setup, cadence.mobility);
        let mixture = Mixture::new([flow.ambient, drop], tables.flow.cs2);
        let surfactant = setup.surfactant.as_ref();
        let tension = Tension::new(flow.tension / mixture.density_scale, surfactant);
        let has_films = setup.films.is_some();
        // Between packed drops, the ambient fluid has no regions that last.
        let pushes = form == Form::Unequal && !(has_films && mixture.density_step > 0.0);
        let longest = setup.cells.into_iter().fold(0, usize::max);
        let bubbles = Bubbles::new(&mixture, phase.width, longest, pushes);
        let has_outlet = (setup.faces.iter().flatten()).any(|face| matches!(face, Face::Outlet(_)));
        let bulk = surfactant.and_then(|surfactant| surfactant.bulk.as_ref());
        let has_lines = setup.interface.is_some() && flow.tension > 0.0;
        let holds_lines = has_lines && setup.wettings().any(Wetting::holds_lines_back);
        let is_carried = |carried: &Carried| match carried {
            Carried::Phase => setup.interface.is_some(),
            Carried::Surfactant => surfactant.is_some(),
            Carried::Solute | Carried::Solvent => false,
            Carried::Thickness | Carried::Deficit => bulk.is_some(),
            Carried::Ambient => is_narrow && mixture.has_contrast(),
        };
        Self {
            carried: Carried::ALL.into_iter().filter(is_carried).collect(),
            body_force: BodyForce::new(flow, &mixture, setup.periodic(), is_narrow),
            adsorbed: Adsorbed::new(setup, &phase, &mixture, cadence),
            box_moves: setup.follow.is_some(),
            solute: bulk.map(Solute::new),
            kinetics: (surfactant.zip(bulk))
                .map(|(given, bulk)| Kinetics::new(setup, &given.isotherm, bulk, phase.width)),
            blends: has_outlet && flow.tension > 0.0 && setup.interface.is_some(),
            is_axisymmetric: setup.geometry == Geometry::Axisymmetric,
            has_exact_walls: setup.exact_walls && matches!(form, Form::Equal | Form::Unequal),
            contact_lines: holds_lines.then(|| ContactLines::new(mixture.viscosity)),
            thinning: Thinning::new(flow, &mixture),
            viscous_surface: (flow.surface_viscosity.as_ref())
                .map(|given| ViscousSurface::new(given, &mixture, flow.is_newtonian())),
            has_pull: tension.isotherm.is_some() || flow.surface_viscosity.is_some(),
            tension,
            has_films,
            bubbles,
            form,
            is_narrow,
            tables,
            scalar_table: tables.of_scalars(setup.scheme),
            cadence,
            phase,
            mixture,
        }
    }

    pub fn has_interface(&self) -> bool {
        !self.carried.is_empty()
    }

    pub fn dissolves_in_drops(&self) -> bool {
        self.solute.is_some_and(|solute| solute.is_in_drops)
    }

    /// Readies the laws for several markers. One follows the laws of a case without films.
    pub fn crowd(&mut self) {
        self.phase.crowd();
    }

    /// Whether the flow's records hold what forces add. Otherwise that is the same in every cell.
    pub fn stores_sources(&self) -> bool {
        match self.form {
            _ if self.thinning.is_some() => true,
            Form::Equal | Form::Unequal if self.is_axisymmetric || self.has_exact_walls => true,
            Form::Equal => false,
            Form::Unequal => self.body_force.drives(),
            Form::Paper | Form::Prescribed => true,
        }
    }

    /// Whether links reflect, and drops hold their mean jump outside the lattice.
    #[inline(always)]
    pub fn has_junctions(&self) -> bool {
        self.form == Form::Unequal && self.mixture.has_contrast()
    }

    /// Whether the scalars move with the velocity at their feet.
    pub fn has_feet(&self) -> bool {
        self.has_interface() && matches!(self.form, Form::Equal | Form::Unequal)
    }

    /// Whether anything is kept for each connected region of drop fluid, and of ambient fluid.
    pub fn follows_regions(&self) -> [bool; 2] {
        [
            self.has_junctions() || self.blends || self.has_films || self.box_moves,
            self.bubbles.have_pressure() && !self.bubbles.are_drops,
        ]
    }

    pub fn flow_table(&self) -> &'static Table {
        match self.form {
            Form::Paper => &self.tables.pressure_flow,
            _ if self.has_exact_walls => &self.tables.exact_flow,
            _ => &self.tables.flow,
        }
    }

    /// The pressure that a stored `p` of 1 stands for. The velocity form stores pressure over density.
    pub fn pressure_unit(&self, share: f64) -> f64 {
        match self.form {
            Form::Paper => 1.0,
            _ => self.mixture.density(share),
        }
    }

    /// The part of a user's pressure that the populations carry.
    pub fn carried_pressure(&self, pressure: f64, at: Vector) -> f64 {
        pressure / self.mixture.density_scale - self.body_force.hydrostatic_pressure(at)
    }
}
