//! Keeps `phi` at 1 inside drops, and moves what sound has added there to their surfaces.

use std::sync::Mutex;

use super::{add_up, sums};
use crate::cpu::{Block, Marker, Real};
use crate::lattices::Slots;
use crate::model::bubble::{impurity, returned_share};
use crate::ranks::gather;

/// Collective.
pub(crate) fn purify<T: Real>(block: &Block<T>, marker: &mut Marker<T>) {
    let ([Some(phase), .., Some(ambient)], drops) = (&mut marker.scalars, &marker.drops) else {
        return;
    };
    let pure = block.laws.phase;
    let terms = |phi: T, ambient: T| match pure.is_pure(phi.into()) {
        true => [0.0; 2],
        false => impurity(phi.into(), ambient.into()),
    };
    let totals = sums(block, drops, |line, _, xs, _| {
        let [phi, ambient] =
            [&*phase, &*ambient].map(|array| &array.line(line).plane(Slots::VALUE)[xs.clone()]);
        add_up(
            phi.iter()
                .zip(ambient)
                .map(|(&phi, &ambient)| terms(phi, ambient)),
        )
    });
    let surface: f64 = totals.iter().map(|total| total[1]).sum();
    if surface < 1.0 {
        return;
    }
    let factors = totals.iter().map(|&[excess, weight]| {
        let share = returned_share(excess, weight);
        let gain = if weight > 0.0 {
            share * excess / weight
        } else {
            0.0
        };
        [share, gain + marker.owed / surface]
    });
    let (factors, gained): (Vec<_>, _) = (factors.collect(), Mutex::new(Vec::new()));
    block.for_own_lines(phase, |line, place, mut phi| {
        let (phi, ambient, mut gain) = (
            phi.plane_mut(Slots::VALUE),
            ambient.line(line).plane(Slots::VALUE),
            0.0,
        );
        for (xs, region) in drops.territory.spans(line) {
            let [share, returned] = factors[region];
            for (phi, &ambient) in phi[xs.clone()].iter_mut().zip(&ambient[xs]) {
                let (before, [excess, weight]) = ((*phi).into(), terms(*phi, ambient));
                *phi = T::of(before - share * excess + returned * weight);
                gain += (*phi).into() - before;
            }
        }
        if gain != 0.0 {
            gained
                .lock()
                .expect("no thread panics")
                .push((line, block.weight(place) * gain));
        }
    });
    let mut gained = gained.into_inner().expect("no thread panics");
    gained.sort_by_key(|&(line, _)| line);
    let own: f64 = gained.iter().map(|(_, gain)| gain).sum();
    marker.owed -= gather(&*block.ranks, &[own]).concat().iter().sum::<f64>();
}
