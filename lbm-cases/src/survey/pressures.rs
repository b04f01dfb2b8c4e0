//! The pressures on outlets, and on the inlets that a pressure drives.

use super::timetable::Pace;
use super::{Cell, Passages, Space, sampled};
use crate::error::{Checked, Key};
use crate::formula::{Formula, Variable, not_finite};
use crate::grid::golden_share;
use crate::model::unsteady::Watch;
use crate::model::{Domain, Face, Model};
use crate::wording::rounded;

/// Places and times at which a pressure that changes is tried.
const SAMPLES: usize = 16_384;

/// One for each such face that touches the fluid.
pub(crate) struct Pressures(pub Vec<Extremes>);

/// Over a face and over time, in the user's units.
pub(crate) struct Extremes {
    pub face: Face,
    /// That of the pressure.
    pub key: Key,
    pub least: f64,
    pub most: f64,
    pub pace: Pace,
}

struct Opening<'a> {
    domain: &'a Domain,
    face: Face,
    pressure: &'a Formula,
    key: Key,
    cells: Vec<Cell>,
}

impl Pressures {
    /// Over a run of this duration, all through which they must be finite. Without one, for as
    /// long as the flow that they drive takes to cross the box a few times.
    pub(super) fn watch(
        model: &Model,
        space: &Space,
        passages: &Passages,
        duration: Option<f64>,
    ) -> Checked<Self> {
        let openings = model.pressure_faces().map(|(face, pressure, key)| Opening {
            domain: &model.domain,
            face,
            pressure,
            key: key.child("pressure"),
            cells: space.cells_at(face).collect(),
        });
        let openings: Vec<_> = openings.filter(|face| !face.cells.is_empty()).collect();
        let extremes = openings.iter().map(|opening| {
            let horizon = (opening.pressure.uses(Variable::Time))
                .then(|| duration.unwrap_or_else(|| own_horizon(model, passages, &openings)));
            opening.extremes(horizon, duration.is_some())
        });
        extremes.collect::<Checked<_>>().map(Self)
    }

    /// The highest pressure less the lowest, and the key of the highest.
    pub fn difference(&self) -> Option<(f64, Key)> {
        let lowest = self.0.iter().map(|face| face.least).reduce(f64::min)?;
        let highest = self.0.iter().max_by(|a, b| a.most.total_cmp(&b.most))?;
        (highest.most > lowest).then(|| (highest.most - lowest, highest.key.clone()))
    }
}

/// The speed is the lesser of Poiseuille's and Bernoulli's.
fn own_horizon(model: &Model, passages: &Passages, openings: &[Opening]) -> f64 {
    let (domain, Some(dynamics)) = (&model.domain, model.flow.dynamics) else {
        return 0.0;
    };
    let length = domain.sides().fold(0.0, f64::max);
    let gap = passages.gap.map_or(length, |gap| gap * domain.cell_size);
    let velocity = |sample, time| {
        let values = (openings.iter())
            .flat_map(|face| [0.0, time].map(|time| face.at(sampled(&face.cells, sample), time)));
        let span = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
        let [least, most] = values.fold([f64::INFINITY, f64::NEG_INFINITY], span);
        let viscous = (most - least) * gap * gap / (12.0 * dynamics.ambient.viscosity * length);
        let inertial = (2.0 * (most - least) / dynamics.ambient.density).sqrt();
        [viscous.min(inertial), 0.0, 0.0]
    };
    Watch::new(domain, &velocity).horizon
}

impl Opening<'_> {
    fn at(&self, cell: Cell, time: f64) -> f64 {
        let point = self.face.point(cell, self.domain);
        self.pressure.at(self.domain.position(point), time)
    }

    /// A watch that `is_the_run` forgives nothing. Any other may outlast the run.
    fn extremes(&self, horizon: Option<f64>, is_the_run: bool) -> Checked<Extremes> {
        let everywhere = |time| self.cells.iter().map(move |&cell| (cell, time));
        let later = horizon.into_iter().flat_map(|horizon| {
            let samples =
                (0..SAMPLES).map(move |i| (sampled(&self.cells, i), horizon * golden_share(i)));
            samples.chain(everywhere(horizon))
        });
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for (cell, time) in everywhere(0.0).chain(later) {
            let value = self.at(cell, time);
            if value.is_finite() {
                (least, most) = (least.min(value), most.max(value));
            } else if is_the_run || time == 0.0 {
                let mut place = self.domain.place(self.face.point(cell, self.domain));
                place.extend(horizon.map(|_| format!(", t = {}", rounded(time))));
                return Err(not_finite(&self.key, value, &place));
            }
        }
        let pace = horizon.map_or(Pace::default(), |horizon| {
            let point = |&cell| self.domain.position(self.face.point(cell, self.domain));
            let points = Vec::from_iter(self.cells.iter().map(point));
            Pace::of(std::slice::from_ref(self.pressure), &points, horizon)
        });
        Ok(Extremes {
            pace,
            face: self.face,
            key: self.key.clone(),
            least,
            most,
        })
    }
}
