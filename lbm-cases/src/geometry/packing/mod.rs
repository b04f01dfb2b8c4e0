//! Random packings: balls are dropped into the free space, and pushed apart. If they cannot all be
//! parted, they touch, and are flattened against each other. Lengths are in cells.
//!
//! Only operations that IEEE 754 rounds exactly are used, and `libm`'s functions, which are made of
//! those. So a seed gives the same drops anywhere.

mod free_space;
mod relax;
mod swell;

use std::f64::consts::PI;

use oorandom::Rand64;

use super::{SAFE_GAP, Sphere};
use crate::error::{Checked, Key};
use crate::model::{Drop, Model, Packing, Shape};
use crate::wording::rounded;
use free_space::{FreeSpace, Margins};

const MOST_DROPS: f64 = 1e6;
/// In 2D and in 3D. Beyond it the grid cannot show the borders between drops.
const HIGHEST_FILL: [f64; 2] = [0.95, 0.8];
/// In 2D and in 3D: round balls at random jam below this.
const JAMMED: [f64; 2] = [0.87, 0.67];

/// Each ball's `drop` is the index of its packing.
struct Packed {
    /// Round, with the volumes of the drops.
    balls: Vec<Sphere>,
    drawn: Vec<Sphere>,
}

/// Replaces each of the model's packings by its drops, and gives their shapes. All are packed
/// together, in the space that the solids and the other drops leave.
pub(super) fn pack(model: &mut Model) -> Checked<Vec<Sphere>> {
    let packings: Vec<_> = (model.drops.iter())
        .filter_map(|drop| Some((drop.key.clone(), drop.packing?)))
        .collect();
    let (Some(interface), Some((first_key, _))) = (model.interface, packings.first()) else {
        return Ok(Vec::new());
    };
    let cell = model.domain.cell_size;
    let space = FreeSpace::scan(model, interface.width);
    let in_cells = |(key, packing): &(Key, Packing)| {
        let radius = packing.radius / cell;
        let packing = Packing { radius, ..*packing };
        check_size(key, &packing, &space).map(|()| packing)
    };
    let in_cells = packings.iter().map(in_cells).collect::<Checked<Vec<_>>>()?;
    let Some(Packed { balls, mut drawn }) = attempt(&in_cells, 1.0, &space) else {
        let asked: f64 = in_cells.iter().map(|packing| packing.fill).sum();
        let limit = HIGHEST_FILL[space.room.dimension - 2];
        let most = highest_fill(asked, limit, |fill| {
            attempt(&in_cells, fill / asked, &space).is_some()
        });
        let together = if in_cells.len() > 1 { " in all" } else { "" };
        let problem = first_key.child("fill").problem("cannot be reached");
        return Err(problem.help(match most {
            Some(most) if most == limit => format!("the most that fits is {most}{together}"),
            Some(most) => format!(
                "the most that fits is {most}{together}; a space that is more drops and cells \
                 wide takes up to {limit}"
            ),
            None => "no drop of this radius fits; lower `radius`, or enlarge the box".into(),
        }));
    };
    let (mut groups, mut shapes) = (balls.chunk_by(|a, b| a.drop == b.drop), drawn.iter_mut());
    for drop in std::mem::take(&mut model.drops) {
        let Some(group) = drop.packing.and_then(|_| groups.next()) else {
            model.drops.push(drop);
            continue;
        };
        for (ball, shape) in group.iter().zip(&mut shapes) {
            shape.drop = model.drops.len();
            model.drops.push(Drop {
                shape: Shape::Sphere {
                    center: ball.center.map(|x| x * cell),
                    radius: ball.radius * cell,
                },
                ..drop.clone()
            });
        }
    }
    Ok(drawn)
}

fn check_size(key: &Key, packing: &Packing, space: &FreeSpace) -> Checked<()> {
    let count =
        packing.fill * space.volume / volume(packing.radius, space.width, space.room.dimension);
    let (complaint, help) = if packing.radius * (1.0 - 3.0 * packing.spread) < 1.0 {
        (
            "makes drops of less than one cell, which the grid cannot show".into(),
            "raise it, lower `spread`, or use more cells",
        )
    } else if count > MOST_DROPS {
        (
            format!(
                "makes {} drops, over the limit of a million",
                rounded(count.round())
            ),
            "raise it, or lower `fill`",
        )
    } else if count < 0.5 {
        (
            "makes one drop far larger than `fill` allows".into(),
            "lower it, raise `fill`, or enlarge the space that solids and other drops leave",
        )
    } else {
        return Ok(());
    };
    Err(key.child("radius").problem(complaint).help(help))
}

/// The highest fill under `asked` and up to `limit`, in hundredths, that bisection finds to fit.
fn highest_fill(asked: f64, limit: f64, fits: impl Fn(f64) -> bool) -> Option<f64> {
    if asked > limit && fits(limit) {
        return Some(limit);
    }
    let (mut low, mut high) = (0, (100.0 * asked.min(limit) - 1e-9).ceil() as u32);
    while high > low + 1 {
        let middle = (low + high) / 2;
        if fits(f64::from(middle) / 100.0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low > 0).then(|| f64::from(low) / 100.0)
}

/// The balls of each packing in turn, at this share of their fills. If there is room, they are too
/// far apart to merge, and a wall, which mirrors them, is half as far.
fn attempt(packings: &[Packing], share: f64, space: &FreeSpace) -> Option<Packed> {
    let dimension = space.room.dimension;
    // So that a fill which is typed in gives the very drops that were found to fit.
    let fill = |packing: &Packing| (1e12 * share * packing.fill).round() / 1e12;
    let total: f64 = packings.iter().map(fill).sum();
    if total > HIGHEST_FILL[dimension - 2] + 1e-9 {
        return None;
    }
    let scatter = |margins: Margins| {
        let mut balls = Vec::new();
        for (index, packing) in packings.iter().enumerate() {
            let mut random = Rand64::new_inc(packing.seed.into(), index as u128);
            for radius in radii(packing, fill(packing) * space.volume, space, &mut random) {
                crate::interrupt::heed();
                let center = space.place_for(radius, margins, &mut random)?;
                balls.push(Sphere::new(index, center, radius));
            }
        }
        Some(balls)
    };
    let gap = SAFE_GAP * space.width;
    let apart = Margins {
        to_drops: gap,
        to_walls: gap / 2.0,
    };
    let may_fit = |balls: &Vec<Sphere>| {
        let padded = balls
            .iter()
            .map(|ball| volume(ball.radius + gap / 2.0, 0.0, dimension));
        padded.sum::<f64>() < JAMMED[dimension - 2] * space.volume
    };
    if let Some(mut balls) = scatter(apart).filter(may_fit)
        && relax::push_apart(&mut balls, space, apart)
    {
        let drawn = balls.clone();
        return Some(Packed { balls, drawn });
    }
    let touching = Margins {
        to_drops: 0.0,
        to_walls: space.width / 2.0,
    };
    let mut balls = scatter(touching)?;
    relax::push_apart(&mut balls, space, touching);
    let drawn = swell::swell(&balls, total * space.volume, space, touching)?;
    Some(Packed { balls, drawn })
}

/// One radius or more, whose balls hold this volume of drop fluid together.
fn radii(packing: &Packing, total: f64, space: &FreeSpace, random: &mut Rand64) -> Vec<f64> {
    let volume = |radius| volume(radius, space.width, space.room.dimension);
    let (mut radii, mut sum) = (Vec::new(), 0.0);
    loop {
        // Three uniform numbers make a bell with a variance of 1, which ends at 3 deviations.
        let deviations = 2.0 * (0..3).map(|_| random.rand_float()).sum::<f64>() - 3.0;
        let radius = packing.radius * (1.0 + packing.spread * deviations);
        if sum + volume(radius) / 2.0 > total && !radii.is_empty() {
            break;
        }
        radii.push(radius);
        sum += volume(radius);
    }
    for _ in 0..16 {
        let scale = root(total / sum, space.room.dimension);
        radii.iter_mut().for_each(|radius| *radius *= scale);
        sum = radii.iter().copied().map(volume).sum();
    }
    radii
}

/// The integral of a ball's phase. The profile's slope has the variance `pi^2 W^2 / 48`.
fn volume(radius: f64, width: f64, dimension: usize) -> f64 {
    let variance = PI * PI * width * width / 48.0;
    match dimension {
        2 => PI * (radius * radius + variance),
        _ => 4.0 / 3.0 * PI * radius * (radius * radius + 3.0 * variance),
    }
}

/// The square or the cube root of a value near 1. The library's `cbrt` differs between machines.
fn root(value: f64, dimension: usize) -> f64 {
    match dimension {
        2 => value.sqrt(),
        _ => (0..64).fold(1.0, |root, _| (2.0 * root + value / (root * root)) / 3.0),
    }
}
