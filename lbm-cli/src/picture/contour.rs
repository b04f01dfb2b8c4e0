//! The line `phase = 1/2` in two dimensions, by marching squares between the cell centres.

use std::collections::HashSet;

use bytemuck::{Pod, Zeroable};
use lbm_core::measure::Patch;
use rayon::prelude::*;

use super::scales::Scales;
use crate::team::Team;

const CORNERS: [[usize; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];

/// The part of the line in one square.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Piece {
    /// The lowest cell of the square, y first.
    square: [u32; 2],
    /// In cells.
    pub ends: [[f64; 2]; 2],
    pub colour: [u8; 3],
    padding: [u8; 5],
}

/// The whole line for the leader, in an order that the cut among the ranks does not change. Where
/// a pixel spans several cells, it gets one piece. Collective.
pub fn gather(team: &Team, patch: &Patch, scales: &Scales, zoom: [f64; 2]) -> Vec<Piece> {
    let thin = |pieces: &mut Vec<Piece>| {
        pieces.sort_by_key(|piece| piece.square);
        if zoom[0].min(zoom[1]) < 0.5 {
            let mut seen = HashSet::new();
            pieces.retain(|piece| seen.insert([0, 1].map(|i| (piece.ends[0][i] * zoom[i]) as u32)));
        }
    };
    let [xs, ys] = [0, 1].map(|axis| {
        let start = patch.block().origin[axis];
        start..(start + patch.block().cells[axis]).min(patch.block().whole[axis] - 1)
    });
    let mut pieces: Vec<_> = (ys.into_par_iter())
        .flat_map_iter(|y| {
            let mut pieces = Vec::new();
            let [low, high] = [y, y + 1].map(|y| &patch.phase()[patch.index([xs.start, y, 0])..]);
            let is_inside = |i: usize| low[i].max(high[i]) > 0.5;
            for i in (0..xs.len()).filter(|&i| is_inside(i) || is_inside(i + 1)) {
                cut_square(patch, [xs.start + i, y], &mut pieces);
            }
            pieces
        })
        .collect();
    thin(&mut pieces);
    pieces.par_iter_mut().for_each(|piece| {
        let [from, to] = piece.ends;
        let middle = [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0, 0.0];
        piece.colour = scales.interface_colour(patch.coverage_at(middle));
    });
    team.collect(pieces, thin)
}

/// Carries the line on from the outermost centres to the faces, where it meets its images.
pub fn reach_faces(pieces: &mut Vec<Piece>, cells: [usize; 3]) {
    for axis in 0..2 {
        let side = cells[axis] as f64;
        for [centre, face] in [[0.5, 0.0], [side - 0.5, side]] {
            let to_face = |piece: &Piece| {
                let from =
                    (piece.ends.into_iter()).find(|end| (end[axis] - centre).abs() < 1e-9)?;
                let mut ends = [from; 2];
                ends[1][axis] = face;
                Some(Piece { ends, ..*piece })
            };
            pieces.extend(Vec::from_iter(pieces.iter().filter_map(to_face)));
        }
    }
}

fn cut_square(patch: &Patch, [x, y]: [usize; 2], pieces: &mut Vec<Piece>) {
    let (first, row) = (patch.index([x, y, 0]), patch.cells()[0]);
    let level = levels(patch, CORNERS.map(|[dx, dy]| first + dx + dy * row));
    let mut start = None;
    for (from, to) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
        if (level[from] > 0.0) == (level[to] > 0.0) {
            continue;
        }
        let share = level[from] / (level[from] - level[to]);
        let crossing = [0, 1].map(|i| {
            let offset = CORNERS[from][i] as f64 * (1.0 - share) + CORNERS[to][i] as f64 * share;
            [x, y][i] as f64 + 0.5 + offset
        });
        match start.take() {
            Some(start) => pieces.push(Piece {
                square: [y as u32, x as u32],
                ends: [start, crossing],
                ..Piece::zeroed()
            }),
            None => start = Some(crossing),
        }
    }
}

/// The phase less a half. A solid corner takes that of the fluid beside it, so that the line runs
/// into a wall and not along it.
fn levels(patch: &Patch, corners: [usize; 4]) -> [f64; 4] {
    let level = corners.map(|index| patch.phase()[index] - 0.5);
    let is_solid = corners.map(|index| patch.is_solid(index));
    if is_solid == [false; 4] {
        return level;
    }
    [0, 1, 2, 3].map(|corner| {
        let mut nearest_first = [0, 1, 3, 2].into_iter().map(|turn| (corner + turn) % 4);
        level[nearest_first.find(|&i| !is_solid[i]).unwrap_or(corner)]
    })
}
