//! A look at the state at step 0: it checks the fields, and measures what the time step needs.
//!
//! Only an earlier run's fields take a value for each cell. Without them, a rank can survey a grid
//! that it could not hold.

mod axis;
mod carried;
mod cells;
mod inlets;
mod opening;
mod passages;
mod pressures;
mod probes;
mod profile;
mod regions;
mod space;
mod streams;
mod thin;
pub(crate) mod timetable;

use std::sync::Arc;

use crate::error::{Checked, Key};
use crate::formula::not_finite;
use crate::geometry::Geometry;
pub(crate) use crate::grid::{Cell, centre};
use crate::model::Model;
use crate::wording::exact;
use carried::Carried;
pub(crate) use cells::Start;
pub(crate) use inlets::Feed;
pub(crate) use passages::Passages;
pub(crate) use pressures::Pressures;
pub use probes::Probe;
pub(crate) use space::Space;

/// A drop of fewer interface widths in radius than this is mostly interface.
pub(crate) const RESOLVED_RADIUS: f64 = 2.0;

/// A formula may pass the end of its range by this much.
const ROUND_OFF: f64 = 1e-12;

pub(crate) struct Survey {
    pub start: Start,
    pub space: Arc<Space>,
    /// Those that a velocity drives come first.
    pub feeds: Vec<Feed>,
    pub passages: Passages,
    pub pressures: Pressures,
    pub probes: Vec<Probe>,
    pub carried: Option<Arc<Carried>>,
}

impl Survey {
    /// It also gives the model's inlets their profiles and their streams.
    pub fn take(model: &mut Model, geometry: &Geometry) -> Checked<Self> {
        let space = Space::scan(model)?;
        let duration = model.given_duration();
        profile::fit(model, &space);
        let feeds = inlets::survey(model, &space, duration)?;
        streams::part(model, &feeds);
        let model = &*model;
        let mut start = Start::take(model, geometry, &space, &feeds)?;
        let carried = Carried::fit(model, &space)?;
        if let Some(carried) = &carried {
            carried.amend(&mut start, model, &space);
        }
        axis::check(model, &space, &start, &feeds)?;
        let passages = Passages::trace(model, &space, &feeds)?;
        Ok(Self {
            start,
            carried: carried.map(Arc::new),
            probes: probes::place(model, &space)?,
            pressures: Pressures::watch(model, &space, &passages, duration)?,
            passages,
            space: space.into(),
            feeds,
        })
    }

    /// The same, with the open faces watched for this long, or else for a time of their own.
    pub fn watched_for(&self, model: &Model, duration: Option<f64>) -> Checked<Self> {
        let feeds = inlets::survey(model, &self.space, duration)?;
        let passages = Passages::trace(model, &self.space, &feeds)?;
        Ok(Self {
            start: self.start.clone(),
            space: self.space.clone(),
            pressures: Pressures::watch(model, &self.space, &passages, duration)?,
            feeds,
            passages,
            probes: self.probes.clone(),
            carried: self.carried.clone(),
        })
    }
}

/// One of these cells, which has nothing to do with the time of the same sample.
fn sampled(cells: &[Cell], sample: usize) -> Cell {
    let share = (0.5 + sample as f64 * std::f64::consts::SQRT_2).fract();
    cells[(share * cells.len() as f64) as usize]
}

fn out_of_range<T>(key: &Key, value: f64, place: &str, must_be: &str) -> Checked<T> {
    Err(if value.is_finite() {
        key.problem(format!("is {}{place}, but must be {must_be}", exact(value)))
    } else {
        not_finite(key, value, place)
    })
}
