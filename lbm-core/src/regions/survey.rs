//! Labels the regions anew, spreads their territories, and hands on what they carry.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{films, spread};
use crate::Films;
use crate::cpu::{Array, Block, InterfaceArrays, OpenFaces, Real, Region, Regions};
use crate::drops::{Extent, Halo, PhaseField, label};
use crate::geometry::Territory;
use crate::lattices::Slots;
use crate::ranks::gather;

/// How far a territory reaches from its region, in interface widths along the axes.
const REACH: f64 = 4.0;

/// What a survey finds besides the regions.
pub(super) struct Findings {
    /// For each earlier region, the one that most of it is now part of.
    pub heirs: Vec<Option<u32>>,
    /// The pairs that are near enough to attract each other.
    pub too_near: BTreeSet<[u32; 2]>,
}

/// `steps` have passed since the last. It says whether all drops that touch could be kept apart.
/// Collective.
pub(crate) fn survey<T: Real>(
    block: &Block<T>,
    interface: &mut InterfaceArrays<T>,
    (open, films): (&OpenFaces, Option<&Films>),
    steps: f64,
) -> bool {
    let ([of_drops, of_ambient], mut findings) = (block.laws.follows_regions(), Vec::new());
    for (number, marker) in interface
        .markers
        .iter_mut()
        .enumerate()
        .filter(|_| of_drops)
    {
        let (drops, found) = relabel(block, (marker.phase(), true), &marker.drops);
        marker.drops = drops;
        findings.push(found);
        let mut fed = Vec::new();
        for face in open.faces.iter().filter(|_| number < open.fed_markers()) {
            for (place, cell) in face.own_cells(&block.grid) {
                let line = block.grid.line_of(place);
                if cell.marker == Some(number)
                    && cell.feed.share > 0.5
                    && marker.phase().line(line).get(Slots::VALUE, place[0]) > 0.5
                {
                    fed.extend(marker.drops.territory.region_at(line, place[0]));
                }
            }
        }
        for region in gather(&*block.ranks, &fed).concat() {
            marker.drops.members[region].is_fed = 1;
        }
    }
    if of_ambient {
        interface.pockets = relabel(
            block,
            (interface.markers[0].phase(), false),
            &interface.pockets,
        )
        .0;
    }
    films.is_none_or(|films| {
        films::keep_apart(
            block,
            interface,
            (films, &findings),
            open.fed_markers(),
            steps,
        )
    })
}

/// The regions of the drop fluid, or else of the ambient one. Collective.
fn relabel<T: Real>(
    block: &Block<T>,
    (phase, of_drops): (&Array<T>, bool),
    earlier: &Regions,
) -> (Regions, Findings) {
    let (grid, ranks, width) = (&block.grid, &*block.ranks, block.grid.axes[0].own);
    let solids_of = |index| (block.terrain).own_solids(grid, grid.place_of_own_line(index));
    let solid: Vec<bool> = (0..grid.own_lines()).flat_map(solids_of).copied().collect();
    let mut shares = vec![0.0; width * grid.own_lines()];
    (shares.par_chunks_mut(width).enumerate()).for_each(|(index, shares)| {
        let phi = phase.line(grid.own_line_number(index)).plane(Slots::VALUE);
        for (share, &phi) in shares.iter_mut().zip(phi) {
            *share = if of_drops {
                phi.into()
            } else {
                1.0 - phi.into()
            };
        }
        (shares.iter_mut().zip(solids_of(index)))
            .filter(|(_, solid)| **solid)
            .for_each(|(share, _)| *share = 0.0);
    });
    let extent = Extent {
        dimension: grid.dimension,
        cells: block.partition.cells(),
        periodic: grid.reorder(grid.axes.map(|axis| axis.periodic)),
    };
    let (has_solids, reach) = (
        block.terrain.has_solids(),
        (REACH * block.laws.phase.width).ceil() as usize,
    );
    let own = block.partition.block(ranks.rank());
    let mut field = PhaseField::of_block(extent, own, &shares, has_solids.then_some(&solid[..]));
    let halo = (ranks.count() > 1).then(|| Halo::new(extent, reach + 1, ranks, &block.partition));
    if let Some(halo) = &halo {
        field.widen(halo, has_solids);
    }
    let (labels, identities) = label(&field, halo.as_ref(), ranks);
    let owners = spread::owners(&field, &labels, reach);
    let too_near = match block.laws.has_films {
        true => spread::too_near(&field, &owners),
        false => BTreeSet::new(),
    };

    let (mut territory, mut overlaps) = (Territory::empty(grid.lines), BTreeMap::new());
    for (index, line) in grid.own_line_numbers().enumerate() {
        let first = field.window.own_cell(index * width);
        territory.set(line, &owners[field.window.index(first)..][..width]);
        for (run, cells) in labels.within(field.window.row_of(first), field.window.own[0].clone()) {
            let (start, end) = (cells.start - first[0], cells.end - first[0]);
            for (xs, old) in earlier
                .territory
                .spans(line)
                .filter(|(xs, _)| xs.start < end && start < xs.end)
            {
                *overlaps.entry([run.drop, old]).or_insert(0) +=
                    xs.end.min(end) - xs.start.max(start);
            }
        }
    }
    let own: Vec<_> = overlaps
        .into_iter()
        .map(|([new, old], cells)| [new, old, cells])
        .collect();
    let mut overlaps = BTreeMap::new();
    for [new, old, cells] in gather(ranks, &own).concat() {
        *overlaps.entry([new, old]).or_insert(0) += cells;
    }
    let (members, heirs) = inherit(&earlier.members, identities.len(), &overlaps);
    let too_near = gather(ranks, &Vec::from_iter(too_near))
        .concat()
        .into_iter()
        .collect();
    let means = Vec::new();
    (
        Regions {
            territory,
            members,
            means,
        },
        Findings { heirs, too_near },
    )
}

/// Each new region carries the mean of what its cells did. Also gives each old region's heir.
fn inherit(
    old: &[Region],
    count: usize,
    overlaps: &BTreeMap<[usize; 2], usize>,
) -> (Vec<Region>, Vec<Option<u32>>) {
    let (mut members, mut cells) = (vec![Region::default(); count], vec![0; count]);
    let mut heirs = vec![(0, None); old.len()];
    for (&[new, earlier], &shared) in overlaps {
        cells[new] += shared;
        let (heir, earlier_one, share) = (
            &mut members[new],
            &old[earlier],
            shared as f64 / cells[new] as f64,
        );
        for (mean, value) in [
            (&mut heir.cushion.elastic, earlier_one.cushion.elastic),
            (&mut heir.cushion.damping, earlier_one.cushion.damping),
            (&mut heir.jump.now, earlier_one.jump.now),
            (&mut heir.jump.measured, earlier_one.jump.measured),
        ] {
            *mean += share * (value - *mean);
        }
        heirs[earlier] = heirs[earlier].max((shared, Some(new as u32)));
    }
    (members, heirs.into_iter().map(|heir| heir.1).collect())
}
