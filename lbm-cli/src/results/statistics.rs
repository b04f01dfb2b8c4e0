//! Figures that sum up a run: sizes of drops, the rate at which they form, and the viscosity.

use std::io;
use std::path::Path;

use lbm_cases::Case;
use lbm_core::Flow;
use lbm_core::measure::{Body, SlidingWalls};
use serde::Serialize;

use super::journal;
use crate::tracking::Formed;

/// A drop with less than this share of the typical volume is a satellite.
const SATELLITE: f64 = 0.1;

/// The mean of two values or more, and their standard deviation over it.
pub fn mean_and_spread(values: &[f64]) -> [f64; 2] {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values
        .iter()
        .map(|value| (value / mean - 1.0).powi(2))
        .sum();
    [mean, (squares / (count - 1.0)).sqrt()]
}

/// The drops that a device has made, in the user's units.
#[derive(Serialize)]
pub struct Formation {
    pub count: usize,
    pub satellites: usize,
    pub rate: f64,
    pub diameter: f64,
    pub spread: f64,
    /// The time and the diameter of each that counts.
    #[serde(skip)]
    pub drops: Vec<(f64, f64)>,
}

impl Formation {
    /// `None` until two drops count. The first to form does not, since the start shapes it.
    pub fn of(case: &Case, formed: &[Formed]) -> Option<Self> {
        let (units, body) = (case.units(), Body::of(&case.setup()));
        let volumes = || formed.iter().map(|drop| f64::from(drop.volume));
        // The mean by volume, which any number of specks leave as it is.
        let typical = volumes().map(|volume| volume * volume).sum::<f64>() / volumes().sum::<f64>();
        let drops: Vec<_> = (formed.iter().zip(volumes()))
            .filter(|&(_, volume)| volume >= SATELLITE * typical)
            .map(|(drop, volume)| {
                let size = 2.0 * body.radius(volume) * units.length();
                (drop.step as f64 * units.time(), size)
            })
            .collect();
        let copies = |counts: bool| {
            let kind = (formed.iter().zip(volumes()))
                .filter(move |&(_, volume)| (volume >= SATELLITE * typical) == counts);
            kind.map(|(drop, _)| 1 + drop.images)
        };
        let drops = drops.get(1..)?;
        let duration = drops.last()?.0 - drops[0].0;
        let [diameter, spread] = mean_and_spread(&Vec::from_iter(drops.iter().map(|drop| drop.1)));
        (duration > 0.0).then(|| Self {
            count: copies(true).skip(1).sum(),
            satellites: copies(false).sum(),
            rate: copies(true).skip(2).sum::<usize>() as f64 / duration,
            diameter,
            spread,
            drops: drops.into(),
        })
    }
}

/// The wall's stress over the shear rate, as a mean over the second half of the history.
pub struct Viscosity {
    pub effective: f64,
    /// Over the ambient fluid's.
    pub relative: f64,
    /// The lowest and the highest of the rows, over the ambient fluid's.
    pub range: [f64; 2],
}

impl Viscosity {
    /// `None` unless two walls shear the box as a rheometer does.
    pub fn of(case: &Case, history: &Path, last_step: u64) -> io::Result<Option<Self>> {
        let (setup, units) = (case.setup(), case.units());
        let rate = SlidingWalls::of(&setup).and_then(|walls| walls.shear_rate());
        let (Some(rate), Flow::Solved(flow)) = (rate, &setup.flow) else {
            return Ok(None);
        };
        let ambient_stress = flow.ambient.viscosity * rate * units.pressure();
        let mut ratios = Vec::new();
        for row in journal::read(history, &["step", "wall_stress"])? {
            let row = row?;
            // A row from a release without that column has a stress of 0.
            if let (Ok(step), Ok(stress)) = (row[0].parse::<f64>(), row[1].parse::<f64>())
                && 2.0 * step > last_step as f64
                && stress != 0.0
            {
                ratios.push(stress / ambient_stress);
            }
        }
        let relative = ratios.iter().sum::<f64>() / ratios.len() as f64;
        Ok((!ratios.is_empty()).then(|| Self {
            effective: relative * flow.ambient.viscosity * units.pressure() * units.time(),
            relative,
            range: [f64::min, f64::max]
                .map(|extreme| ratios.iter().copied().fold(relative, extreme)),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn satellites_and_the_first_drop_do_not_count() {
        let case = Case::load("channel", &[]).unwrap();
        let formed = [
            (700, 30.0),
            (1000, 19.0),
            (1000, 2.0),
            (1500, 20.0),
            (1500, 3.0),
            (2000, 21.0),
        ]
        .map(|(step, diameter): (u64, f32)| Formed {
            step,
            volume: std::f32::consts::FRAC_PI_4 * diameter * diameter,
            images: 0,
        });
        let all = Formation::of(&case, &formed).unwrap();
        assert_eq!((all.count, all.satellites, all.rate), (3, 2, 0.002));
        assert!((all.diameter - 20.0).abs() < 1e-5 && (all.spread - 0.05).abs() < 1e-6);
        assert!((0..4).all(|count| Formation::of(&case, &formed[..count]).is_none()));
    }
}
