//! Figures that sum up a run: sizes of drops, and the rate at which they form.

use lbm_cases::Case;
use lbm_core::measure::Body;
use serde::Serialize;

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
