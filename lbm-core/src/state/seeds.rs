//! The markers of the drops at step 0.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use crate::cpu::{Block, OpenFaces, Real};
use crate::model::films::start_near;
use crate::ranks::gather;
use crate::regions::colour;
use crate::{Films, SetupError};

/// Each seed's marker. One that an inlet feeds has that inlet's. Collective.
pub(super) fn hand_out<T: Real>(
    block: &Block<T>,
    open: &OpenFaces,
    films: &Films,
) -> Result<BTreeMap<u32, usize>, SetupError> {
    let (grid, width) = (&block.grid, block.laws.phase.width);
    // Each drop is paired with itself, and with those near it.
    let in_line = |mut pairs: BTreeSet<[u32; 2]>, index| {
        let [row, layer] = grid.place_of_own_line(index);
        let places = (0..grid.axes[0].own as isize).map(|x| [x, row, layer]);
        for place in places.filter(|&place| !block.terrain.is_solid(place)) {
            let seeds = (films.seeds)(grid.centre(place));
            for (index, seed) in seeds.iter().enumerate() {
                let near = seeds[..index]
                    .iter()
                    .filter(|other| start_near([seed, other].map(|s| s.distance / width)));
                pairs.extend(near.chain([seed]).map(|other| [seed.drop, other.drop]));
            }
        }
        pairs
    };
    let own: BTreeSet<_> = (0..grid.own_lines())
        .into_par_iter()
        .fold(BTreeSet::new, in_line)
        .flatten_iter()
        .collect();
    let sorted = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
    let pairs: BTreeSet<_> = gather(&*block.ranks, &Vec::from_iter(own))
        .concat()
        .into_iter()
        .map(sorted)
        .collect();
    let drops: Vec<_> = pairs
        .iter()
        .filter(|[a, b]| a == b)
        .map(|pair| pair[0])
        .collect();
    let index = |drop: u32| drops.partition_point(|&other| other < drop);
    let mut neighbours = vec![Vec::new(); drops.len()];
    for [a, b] in pairs
        .iter()
        .filter(|[a, b]| a != b)
        .map(|pair| pair.map(index))
    {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut fed = BTreeSet::new();
    for (place, cell) in open.faces.iter().flat_map(|face| face.own_cells(grid)) {
        if let Some(marker) = cell.marker.filter(|_| cell.feed.share > 0.5) {
            let inside = (films.seeds)(grid.centre(place))
                .into_iter()
                .filter(|seed| seed.distance < 0.0);
            fed.extend(inside.map(|seed| [index(seed.drop), marker]));
        }
    }
    let mut markers = vec![None; drops.len()];
    for [drop, marker] in BTreeSet::from_iter(gather(&*block.ranks, &Vec::from_iter(fed)).concat())
    {
        markers[drop] = Some(marker);
    }
    let fixed: Vec<_> = markers.iter().map(Option::is_some).collect();
    if !colour(&mut markers, &neighbours, &fixed, open.fed_markers()) {
        return Err(SetupError::Invalid {
            name: "films",
            problem: "cannot keep so many small drops apart; use more cells".into(),
        });
    }
    Ok(drops
        .iter()
        .copied()
        .zip(markers.into_iter().flatten())
        .collect())
}
