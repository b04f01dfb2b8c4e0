//! Moves drops from one marker to another, with all that lies in their territories.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::cpu::{Block, Marker, Real, Spring};
use crate::geometry::NOWHERE;
use crate::lattices::Slots;
use crate::model::Carried;

/// A marker, and one of its regions.
pub(super) type Drop = [u32; 2];

/// The scalars that belong to a marker. An ambient solution belongs to none.
fn moving<T>(block: &Block<T>) -> impl Iterator<Item = Carried> {
    let own = (Carried::SOLUTION.into_iter()).filter(|_| block.laws.dissolves_in_drops());
    block.laws.carried.iter().copied().chain(own)
}

/// A span of a drop on its way.
struct Parcel<T> {
    to: Drop,
    xs: Range<usize>,
    /// Each plane of each scalar that moves.
    planes: Vec<(Carried, usize, Vec<T>)>,
    /// Each with its number among the cells beside a wall.
    springs: Vec<(usize, Spring<T>)>,
}

/// All are lifted before any is set down, since one may take the place of another.
pub(super) fn move_drops<T: Real>(
    block: &Block<T>,
    markers: &mut [Marker<T>],
    moves: &BTreeMap<Drop, Drop>,
) {
    let mut owners = vec![NOWHERE; block.grid.axes[0].own];
    for line in block.grid.own_line_numbers().filter(|_| !moves.is_empty()) {
        let mut parcels = Vec::new();
        for (number, marker) in markers.iter_mut().enumerate() {
            let spans = marker.drops.territory.spans(line);
            let leaving: Vec<_> = spans
                .filter_map(|(xs, region)| Some((xs, *moves.get(&[number as u32, region as u32])?)))
                .collect();
            if leaving.is_empty() {
                continue;
            }
            marker.drops.territory.expand(line, &mut owners);
            for (xs, to) in leaving {
                owners[xs.clone()].fill(NOWHERE);
                forget_fluxes(block, marker, line, xs.clone());
                parcels.push(lift(block, marker, line, xs, to));
            }
            marker.drops.territory.set(line, &owners);
        }
        for parcel in parcels {
            let marker = &mut markers[parcel.to[0] as usize];
            marker.stir_everywhere();
            marker.drops.territory.expand(line, &mut owners);
            forget_fluxes(block, marker, line, parcel.xs.clone());
            set_down(marker, line, parcel, &mut owners);
            marker.drops.territory.set(line, &owners);
        }
    }
}

/// The fluxes of a pure cell are as old as its chunk's last turn, which depends on the cut.
fn forget_fluxes<T: Real>(block: &Block<T>, marker: &mut Marker<T>, line: usize, xs: Range<usize>) {
    let phi = marker.phase().line(line);
    let is_pure = |&x: &isize| block.laws.phase.is_pure(phi.get(Slots::VALUE, x));
    let pure: Vec<_> = xs.map(|x| x as isize).filter(is_pure).collect();
    for carried in moving(block) {
        if let Some(array) = &mut marker.scalars[carried as usize] {
            let mut cells = array.line_mut(line);
            for slot in (0..cells.shape.slots).filter(|&slot| slot != Slots::VALUE) {
                pure.iter().for_each(|&x| cells.set(slot, x, 0.0));
            }
        }
    }
}

fn lift<T: Real>(
    block: &Block<T>,
    marker: &mut Marker<T>,
    line: usize,
    xs: Range<usize>,
    to: Drop,
) -> Parcel<T> {
    let mut planes = Vec::new();
    for carried in moving(block) {
        if let Some(array) = &mut marker.scalars[carried as usize] {
            let mut cells = array.line_mut(line);
            for slot in 0..cells.shape.slots {
                let values = cells.plane_mut(slot)[xs.clone()]
                    .iter_mut()
                    .map(std::mem::take);
                planes.push((carried, slot, values.collect()));
            }
        }
    }
    let cells = block
        .border_of(line)
        .zip(&mut marker.wall_cells[line])
        .enumerate();
    let springs = (cells.filter(|(_, (x, _))| xs.contains(x)))
        .map(|(number, (_, cell))| (number, cell.lift(block.laws.phase.far)))
        .collect();
    Parcel {
        to,
        xs,
        planes,
        springs,
    }
}

/// Amounts add up. A cell goes to the drop that has more `phi` in it, and takes that one's ambient fluid.
fn set_down<T: Real>(marker: &mut Marker<T>, line: usize, parcel: Parcel<T>, owners: &mut [u32]) {
    let Parcel {
        to,
        xs,
        planes,
        springs,
    } = parcel;
    for (number, spring) in springs {
        marker.wall_cells[line][number].set_down(spring);
    }
    let there = &marker.phase().line(line).plane(Slots::VALUE)[xs.clone()];
    let wins: Vec<_> = (there.iter().zip(&planes[0].2))
        .map(|(&there, &own)| own.into() > there.into())
        .collect();
    for (owner, &wins) in owners[xs.clone()].iter_mut().zip(&wins) {
        if wins || *owner == NOWHERE {
            *owner = to[1];
        }
    }
    for (carried, slot, values) in planes {
        let Some(array) = &mut marker.scalars[carried as usize] else {
            continue;
        };
        let mut cells = array.line_mut(line);
        for ((there, own), &wins) in cells.plane_mut(slot)[xs.clone()]
            .iter_mut()
            .zip(values)
            .zip(&wins)
        {
            *there = match carried {
                Carried::Ambient if wins => own,
                Carried::Ambient => *there,
                _ => *there + own,
            };
        }
    }
}
