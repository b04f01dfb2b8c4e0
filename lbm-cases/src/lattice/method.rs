//! The numerical choices that follow from a case's physics and its time step, made in one place.

use lbm_core::Setup;

use super::clock::Clock;
use super::limits::Limit;
use super::speeds::Speed;
use super::walls::{WallChoice, Walls};
use crate::Units;
use crate::model::Model;
use crate::survey::Survey;

/// What the choices rest on. None of it depends on the length of the run.
pub(super) struct Estimates<'a> {
    pub model: &'a Model,
    pub survey: &'a Survey,
    pub speeds: &'a [Speed],
    pub limits: &'a [Limit],
    pub units: Units,
    /// For a prescribed flow that changes: its highest speed, in the user's units, and the steps
    /// over which it is linear in time.
    pub unsteady: Option<(f64, u64)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Method {
    /// `None` for one fluid.
    pub clock: Option<Clock>,
    /// `None` unless a solved flow has any.
    pub walls: Option<Walls>,
}

impl Method {
    pub(super) fn choose(from: &Estimates) -> Self {
        Self {
            clock: from.clock(),
            walls: Walls::of(from.model, from.survey, from.speeds, from.units),
        }
    }

    pub(super) fn apply_to(self, setup: &mut Setup) {
        setup.exact_walls = (self.walls).is_some_and(|walls| walls.choice == WallChoice::Exact);
        if let (Some(interface), Some(clock)) = (&mut setup.interface, self.clock) {
            interface.every = clock.every;
            interface.mobility = clock.mobility;
            interface.shortens = clock.shortens;
        }
    }
}
