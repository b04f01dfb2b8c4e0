//! A drop that is leaving may have several pieces in the box, which are joined beyond the outlet.

use std::collections::BTreeMap;

use lbm_core::Vector;
use lbm_core::measure::Droplet;

/// Makes one drop of all with the same id, in the place and with the shape of the largest. Gives the
/// new place of each.
pub fn join_pieces(drops: &mut Vec<Droplet>, ids: &mut Vec<u64>) -> Vec<usize> {
    let mut known = BTreeMap::new();
    let pieces = (std::mem::take(drops).into_iter()).zip(std::mem::take(ids));
    let place = |(piece, id): (Droplet, u64)| {
        let place = *known.entry(id).or_insert(drops.len());
        match drops.get_mut(place) {
            Some(whole) => join(whole, &piece),
            None => {
                drops.push(piece);
                ids.push(id);
            }
        }
        place
    };
    pieces.map(place).collect()
}

fn join(whole: &mut Droplet, piece: &Droplet) {
    let share = piece.volume / (whole.volume + piece.volume);
    let mean = |a: Vector, b: Vector| std::array::from_fn(|i| a[i] + share * (b[i] - a[i]));
    whole.center = mean(whole.center, piece.center);
    whole.velocity = mean(whole.velocity, piece.velocity);
    let of_area = piece.area / (whole.area + piece.area).max(f64::MIN_POSITIVE);
    whole.coverage_mean += of_area * (piece.coverage_mean - whole.coverage_mean);
    whole.tension_mean += of_area * (piece.tension_mean - whole.tension_mean);
    whole.volume += piece.volume;
    whole.area += piece.area;
    whole.surfactant += piece.surfactant;
    whole.coverage_min = whole.coverage_min.min(piece.coverage_min);
    whole.coverage_max = whole.coverage_max.max(piece.coverage_max);
}
