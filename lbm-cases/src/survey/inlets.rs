//! What each inlet feeds.

use std::f64::consts::PI;

use lbm_core::{Mirrors, Vector};

use super::timetable::Pace;
use super::{Cell, ROUND_OFF, Space, out_of_range};
use crate::error::Checked;
use crate::formula::not_finite;
use crate::geometry::length;
use crate::grid::golden_share;
use crate::model::unsteady::Watch;
use crate::model::{Domain, Inlet, Model};
use crate::wording::rounded;

/// Places and times at which an inlet that changes is tried.
const SAMPLES: usize = 16_384;

/// An inlet and its fluid cells.
pub(crate) struct Feed {
    pub inlet: Inlet,
    domain: Domain,
    pub(super) cells: Vec<Cell>,
    pub highest: Highest,
    /// Some times that show what it does.
    pub(super) times: Vec<f64>,
    /// When the speed is highest.
    pub(super) peak_time: f64,
    /// That of its velocity.
    pub pace: Pace,
    /// In cells: the radius of the stream of drop fluid, if there is one.
    pub radius: Option<f64>,
}

/// The extremes at an inlet, in the user's units.
#[derive(Clone, Copy, Default)]
pub(crate) struct Highest {
    pub speed: f64,
    /// The speed into the box.
    pub inward: f64,
    pub concentration: f64,
}

pub(super) fn survey(model: &Model, space: &Space, duration: Option<f64>) -> Checked<Vec<Feed>> {
    let mut inlets: Vec<_> = model.inlets().collect();
    inlets.sort_by_key(|inlet| inlet.pressure.is_some());
    let feed = |inlet| Feed::new(inlet, model, space, duration);
    inlets.into_iter().map(feed).collect()
}

impl Feed {
    fn new(inlet: &Inlet, model: &Model, space: &Space, duration: Option<f64>) -> Checked<Self> {
        let mut feed = Self {
            inlet: inlet.clone(),
            domain: model.domain,
            cells: space.cells_at(inlet.face).collect(),
            highest: Highest::default(),
            times: Vec::new(),
            peak_time: 0.0,
            pace: Pace::default(),
            radius: None,
        };
        if feed.cells.is_empty() {
            let complaint = format!("is an inlet, but solids cover all of {}", inlet.face.name());
            let help = "let a channel reach this face; the top of an image is at y_max";
            return Err(inlet.key.problem(complaint).help(help));
        }
        let mut highest = Highest::default();
        for &cell in &feed.cells {
            feed.look(cell, 0.0, &mut highest)?;
        }
        if model.flow.dynamics.is_none() {
            feed.check_against_imposed_flow(model)?;
        }
        let mut times = vec![0.0];
        if inlet.is_unsteady() {
            let velocity = |sample: usize, time| feed.velocity(feed.sampled(sample), time);
            let watch = match duration {
                Some(duration) => Watch::until(duration, &velocity),
                None => Watch::new(&model.domain, &velocity),
            };
            // The run may end before the watch does, so a value out of range is not yet an error.
            for sample in 0..SAMPLES {
                let _ = feed.look(
                    feed.sampled(sample),
                    watch.horizon * golden_share(sample),
                    &mut highest,
                );
            }
            times.extend((1..32).map(|sample| watch.horizon * golden_share(sample)));
            feed.peak_time = watch.peak_time;
            let points = Vec::from_iter(feed.cells.iter().map(|&cell| feed.position(cell)));
            feed.pace = Pace::of(&inlet.velocity.0, &points, watch.horizon);
        }
        let radii = times
            .iter()
            .filter_map(|&time| feed.stream_radius(time, model.mirrors()));
        feed.radius = radii.reduce(f64::max);
        Ok(Self {
            highest,
            times,
            ..feed
        })
    }

    /// The highest speed in a run of this duration, all through which the values must be in range.
    pub fn check_run(&self, duration: f64) -> Checked<f64> {
        let mut highest = Highest::default();
        for sample in 0..SAMPLES {
            self.look(
                self.sampled(sample),
                duration * golden_share(sample),
                &mut highest,
            )?;
        }
        for &cell in &self.cells {
            self.look(cell, duration, &mut highest)?;
        }
        Ok(highest.speed)
    }

    /// The flow into a cell, as a speed times an area in cells. A pressure's is not known, and is 0.
    pub(super) fn inflow(&self, cell: Cell, time: f64) -> f64 {
        self.speed_inwards(cell, time) * self.area(cell)
    }

    fn area(&self, cell: Cell) -> f64 {
        self.domain.girth(self.point(cell)[1])
    }

    fn speed_inwards(&self, cell: Cell, time: f64) -> f64 {
        self.inlet.face.inward(self.velocity(cell, time))
    }

    fn velocity(&self, cell: Cell, time: f64) -> Vector {
        self.inlet.velocity_at(&self.domain, self.point(cell), time)
    }

    fn sampled(&self, sample: usize) -> Cell {
        super::sampled(&self.cells, sample)
    }

    fn point(&self, cell: Cell) -> Vector {
        self.inlet.face.point(cell, &self.domain)
    }

    fn position(&self, cell: Cell) -> Vector {
        self.domain.position(self.point(cell))
    }

    pub(super) fn feeds_drop_fluid(&self, cell: Cell, time: f64) -> bool {
        (self.inlet.pressure.is_some() || self.speed_inwards(cell, time) > 0.0)
            && self.inlet.phase.at(self.position(cell), time) > 0.5
    }

    /// In cells; `None` if no drop fluid enters.
    fn stream_radius(&self, time: f64, mirrors: Mirrors) -> Option<f64> {
        let fed = || {
            self.cells
                .iter()
                .filter(|&&cell| self.feeds_drop_fluid(cell, time))
        };
        // A stream that a plane of symmetry cuts has a mirror image as its other half.
        let cuts = |&axis: &usize| {
            let is_on = |side: usize, cell: &Cell| {
                mirrors.0[axis][side] && cell[axis] == side * (self.domain.cells[axis] - 1)
            };
            axis != self.inlet.face.axis && fed().any(|cell| is_on(0, cell) || is_on(1, cell))
        };
        let copies = f64::from(1 << (0..3).filter(cuts).count());
        let count = copies * fed().count() as f64;
        let area = fed().map(|&cell| copies * self.area(cell));
        (count > 0.0).then(|| match self.domain.body_dimension() {
            2 => count / 2.0,
            // A ring is no wider than its cells.
            _ => (area.sum::<f64>() / PI).sqrt().min(count),
        })
    }

    /// Checks the values at one place and time, and adds them to `highest`.
    fn look(&self, cell: Cell, time: f64, highest: &mut Highest) -> Checked<()> {
        let (inlet, position) = (&self.inlet, self.position(cell));
        let place = || match inlet.is_unsteady() {
            true => format!(
                "{}, t = {}",
                self.domain.place(self.point(cell)),
                rounded(time)
            ),
            false => self.domain.place(self.point(cell)),
        };
        let velocity = self.velocity(cell, time);
        if let Some(axis) = velocity.iter().position(|u| !u.is_finite()) {
            let key = match inlet.profile {
                Some(_) => inlet.speed_key(),
                None => inlet.speed_key().child(axis),
            };
            return Err(not_finite(&key, velocity[axis], &place()));
        }
        let phase = inlet.phase.at(position, time);
        if !(-ROUND_OFF..=1.0 + ROUND_OFF).contains(&phase) {
            let must_be = "from 0 to 1: it is the drop fluid's share";
            return out_of_range(&inlet.key.child("phase"), phase, &place(), must_be);
        }
        let concentration = inlet.bulk_concentration.at(position, time);
        if !(0.0..f64::INFINITY).contains(&concentration) {
            let key = inlet.key.child("bulk_concentration");
            return out_of_range(&key, concentration, &place(), "zero or positive");
        }
        highest.speed = highest.speed.max(length(velocity));
        highest.inward = highest.inward.max(inlet.face.inward(velocity));
        highest.concentration = highest.concentration.max(concentration);
        Ok(())
    }

    fn check_against_imposed_flow(&self, model: &Model) -> Checked<()> {
        let differs = |&&cell: &&Cell| {
            let (own, imposed) = (
                self.velocity(cell, 0.0),
                model.flow.velocity.at(self.position(cell), 0.0),
            );
            length([0, 1, 2].map(|i| own[i] - imposed[i])) > 1e-6 * length(imposed)
        };
        let Some(&cell) = self.cells.iter().find(differs) else {
            return Ok(());
        };
        let place = self.domain.place(self.point(cell));
        Err((self.inlet.key.child("velocity"))
            .problem(format!(
                "differs from the prescribed `flow.velocity`{place}"
            ))
            .help("remove it: under a prescribed flow, fluid enters at `flow.velocity`"))
    }
}
