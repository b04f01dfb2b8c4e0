//! How many steps of the flow go to one of the interface, and the mobility that goes with that.
//! All is in lattice units, and none of it depends on the length of the run.

use lbm_core::{Interface, Scheme};

use super::method::Estimates;
use super::scales::{Scales, Shear};
use crate::model::{Drop, Dynamics, Shape};

/// Beyond this the interface takes too little of the time to matter, and its mobility rounds a slow drop
/// by little.
const LONGEST: f64 = 64.0;
/// Mobilities per interval. The usual one relaxes fully in one step, and gives `phi` and `c` one profile.
/// More blurs the velocity over a cell or two, so it is taken only as far as the fluids are alike, and where the
/// usual one would leave fewer than `SHORT` steps.
const USUAL_MOBILITY: f64 = 1.0 / 6.0;
const MOST_MOBILITY: f64 = 1.0 / 3.0;
const SHORT: f64 = 16.0;
/// The most cells that a soft drop may travel through the ambient fluid in an interval.
const SOFT_TRAVEL: f64 = 0.05;
/// The mobility allows for a flow this much faster than its estimate.
const HEADROOM: f64 = 1.25;
/// The most steps, times `sqrt(sigma / rho)`: the shortest capillary wave must be followed.
const CAPILLARY_STEPS: f64 = 1.6;
/// The same, times `sigma / mu`, where viscosity damps that wave.
const VISCOUS_STEPS: f64 = 1.0;
/// The most steps, times `1 - rho_drop / rho_ambient`. A bubble's own pressure lags by an interval, and from
/// about 36 steps on it would feed the sound in a small box.
const BUBBLE_STEPS: f64 = 24.0;

/// The most steps that one thing allows.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub name: &'static str,
    pub steps: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub every: u64,
    /// Per step of the flow; `None` for the solver's own rule.
    pub mobility: Option<f64>,
    pub shortens: bool,
    /// The tightest, whether or not the case sets the interval.
    pub bound: Bound,
}

/// 1 for equal fluids, falling to 0 where either property differs by a factor of 2.
fn likeness(Dynamics { ambient, drop, .. }: Dynamics) -> f64 {
    let ratio = |a: f64, b: f64| a.min(b) / a.max(b);
    let least = ratio(ambient.density, drop.density).min(ratio(ambient.viscosity, drop.viscosity));
    (2.0 * least - 1.0).max(0.0)
}

impl Estimates<'_> {
    /// `None` for one fluid.
    pub fn clock(&self) -> Option<Clock> {
        let given = self.model.interface?;
        // The least mobility per step that the speed needs.
        let for_speed = self.speed() / Interface::STRIDE;
        let is_solved = self.model.flow.dynamics.is_some();
        let likeness = (self
            .model
            .flow
            .dynamics
            .filter(|_| given.mobility.is_none()))
        .map_or(0.0, likeness);
        let more = (SHORT * for_speed).clamp(USUAL_MOBILITY, MOST_MOBILITY) - USUAL_MOBILITY;
        let most = USUAL_MOBILITY + likeness * more;
        let mobilities = [("speed", for_speed)]
            .into_iter()
            .chain(given.mobility.map(|given| ("mobility", given)));
        let bounds = mobilities.map(|(name, mobility)| Bound {
            name,
            steps: most / mobility,
        });
        let longest = Bound {
            name: "longest interval that pays",
            steps: LONGEST,
        };
        let tighter = |a: Bound, b: Bound| if b.steps < a.steps { b } else { a };
        let bound = bounds.chain(self.other_bounds()).fold(longest, tighter);
        let every = given.every.unwrap_or(match self.model.run.scheme {
            Scheme::Paper => 1,
            // The nudge settles a tie in the same way in every system of units.
            _ => ((bound.steps + 1e-6) as u64).max(1),
        });
        let wanted = every as f64 * HEADROOM * for_speed;
        let chosen = (is_solved && self.model.run.scheme == Scheme::Default)
            .then(|| wanted.clamp(USUAL_MOBILITY, most) / every as f64);
        Some(Clock {
            every,
            mobility: given.mobility.or(chosen),
            shortens: every > 1 && given.every.is_none() && given.mobility.is_none(),
            bound,
        })
    }

    /// The interface's. Tension alone moves it at a share of the capillary speed, and only for a while.
    fn speed(&self) -> f64 {
        const CAPILLARY_SHARE: f64 = 0.25;
        let sheared = self.sheared_speed();
        let speeds = self.speeds.iter().map(|speed| match () {
            () if speed.is_capillary() => CAPILLARY_SHARE * speed.value,
            () if speed.is_of_a_wall() || speed.is_initial() => speed.value.min(sheared),
            () => speed.value,
        });
        speeds
            .chain(self.unsteady.map(|unsteady| unsteady.0))
            .fold(0.0, f64::max)
            / self.units.velocity()
    }

    /// Between sliding walls, a round drop stays within about two radii of where its centre starts.
    fn sheared_speed(&self) -> f64 {
        let model = self.model;
        let shear = Shear::of(model).filter(|_| model.inlets().next().is_none());
        let speed = |drop: &Drop| match (&shear, &drop.shape) {
            (Some(shear), &Shape::Sphere { center, radius }) => {
                shear.speed_at(model, center) + 2.0 * radius * shear.rate
            }
            _ => f64::INFINITY,
        };
        model
            .drops
            .iter()
            .map(speed)
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY)
    }

    /// The interface reads the velocity half an interval's travel behind itself. That bends a drop
    /// that travels through the fluid, as a sheared one does not, by its softness `Ca + We`.
    fn lag(&self) -> Option<Bound> {
        let (dynamics, scales) = (
            self.model.flow.dynamics?,
            Scales::of(self.model, self.survey, self.speeds),
        );
        let (speed, fluid) = (scales.speed?.0, dynamics.ambient);
        let softness =
            (fluid.viscosity + fluid.density * speed * scales.size) * speed / dynamics.tension;
        Some(Bound {
            name: "travel of a soft drop",
            steps: SOFT_TRAVEL * self.units.velocity() / (speed * softness.min(1.0)),
        })
    }

    fn other_bounds(&self) -> Vec<Bound> {
        let (time, cell) = (self.units.time(), self.units.length());
        let limits = self.limits.iter().filter_map(|limit| {
            Some(Bound {
                name: limit.name,
                steps: limit.per_interval? / limit.value(time),
            })
        });
        let mut bounds: Vec<_> = limits.collect();
        if let Some(dynamics) = &self.model.flow.dynamics {
            let density = (dynamics.ambient.density + dynamics.drop.density) / 2.0;
            let viscosity = self.model.flow.least_viscosity_sum(dynamics) / 2.0;
            let inviscid = CAPILLARY_STEPS * (density * cell / dynamics.tension).sqrt();
            let steps = inviscid.max(VISCOUS_STEPS * viscosity / dynamics.tension) * cell / time;
            bounds.push(Bound {
                name: "tension",
                steps,
            });
            bounds.push(Bound {
                name: "pressure of bubbles",
                steps: BUBBLE_STEPS / dynamics.lightness(),
            });
        }
        bounds.extend(self.lag().filter(|_| Shear::of(self.model).is_none()));
        bounds.extend(self.unsteady.map(|(_, steps)| Bound {
            name: "change of the velocity in time",
            steps: steps as f64,
        }));
        bounds
    }
}
