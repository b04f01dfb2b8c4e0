//! Keeps `phi` at 1 inside drops, and moves what sound has added there to their surfaces.

use std::sync::Mutex;

use super::sums;
use crate::cpu::{Block, Marker, Real};
use crate::model::bubble::returned_share;
use crate::ranks::gather;

/// Collective.
pub(crate) fn purify<T: Real>(block: &Block<T>, marker: &mut Marker<T>) {
    let ([Some(phase), .., Some(ambient)], drops) = (&mut marker.scalars, &marker.drops) else {
        return;
    };
    let (kernels, laws) = (block.span_kernels(), &block.laws);
    let totals = sums(block, drops, |line, _, xs, _| {
        (kernels.impurity)(laws, xs, [phase.line(line), ambient.line(line)])
    });
    let surface: f64 = totals.iter().map(|total| total[1]).sum();
    if surface < 1.0 {
        return;
    }
    let factors = totals.iter().map(|&[excess, weight]| {
        let share = laws.bubbles.care * returned_share(excess, weight);
        let gain = if weight > 0.0 {
            share * excess / weight
        } else {
            0.0
        };
        [share, gain + marker.owed / surface]
    });
    let (factors, gained): (Vec<_>, _) = (factors.collect(), Mutex::new(Vec::new()));
    block.for_own_lines(phase, |line, place, mut phi| {
        let mut gain = 0.0;
        for (xs, region) in drops.territory.spans(line) {
            gain += (kernels.purify)(
                laws,
                xs,
                ambient.line(line),
                phi.reborrow(),
                factors[region],
            );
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
