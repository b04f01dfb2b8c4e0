//! Parts a closed surface into bodies, and turns the triangles of each to agree.
//!
//! A *patch* is joined across edges with just two triangles, which must run through it in opposite
//! directions. Most patches are whole bodies. The others end where bodies touch, and are joined.

use super::edges::{Edges, Side};
use super::{Facet, Surface};
use crate::grid::length;
use crate::solids::tree::{Triangle, normal};

/// Disjoint sets, in which each member knows whether it is flipped against the first.
struct Sets(Vec<(usize, bool)>);

impl Sets {
    fn new(count: usize) -> Self {
        Self((0..count).map(|member| (member, false)).collect())
    }

    fn find(&mut self, mut member: usize) -> (usize, bool) {
        let mut is_flipped = false;
        while self.0[member].0 != member {
            let (parent, step) = self.0[member];
            self.0[member] = (self.0[parent].0, step != self.0[parent].1);
            is_flipped ^= self.0[member].1;
            member = self.0[member].0;
        }
        (member, is_flipped)
    }

    fn join(&mut self, a: usize, b: usize, differ: bool) {
        let [(a, flip_a), (b, flip_b)] = [a, b].map(|member| self.find(member));
        if a != b {
            self.0[a.max(b)] = (a.min(b), flip_a ^ flip_b ^ differ);
        }
    }
}

/// A patch, and how many more of its triangles run forwards through an edge than backwards.
type Flow = (usize, i32);

pub(super) fn bodies(triangles: Vec<Triangle>, edges: &Edges) -> Surface {
    let mut sets = Sets::new(triangles.len());
    for sides in edges.iter() {
        if let [a, b] = sides {
            sets.join(a.triangle(), b.triangle(), a.is_forward == b.is_forward);
        }
    }
    let members: Vec<_> = (0..triangles.len()).map(|index| sets.find(index)).collect();
    // Each patch keeps the winding that most of its area has in the file.
    let mut votes = vec![0.0; triangles.len()];
    for (triangle, &(patch, is_flipped)) in triangles.iter().zip(&members) {
        votes[patch] += length(normal(triangle)) * f64::from(sign(!is_flipped));
    }
    let mut signs: Vec<_> = votes.iter().map(|&vote| sign(vote >= 0.0)).collect();

    let seams = edges.iter().map(|sides| flows(sides, &members));
    let seams: Vec<_> = seams.filter(|flows| !flows.is_empty()).collect();
    let is_oriented = balance(&seams, &mut signs);
    for seam in &seams {
        (seam.iter()).for_each(|flow| sets.join(seam[0].0, flow.0, false));
    }

    let (mut numbers, mut count) = (vec![0; triangles.len()], 0);
    let facet = |(index, [a, b, c]): (usize, Triangle)| {
        let ((patch, is_flipped), first) = (members[index], sets.find(index).0);
        if first == index {
            (numbers[first], count) = (count, count + 1);
        }
        let stays = signs[patch] == sign(!is_flipped);
        Facet {
            triangle: if stays { [a, b, c] } else { [a, c, b] },
            body: numbers[first],
        }
    };
    Surface {
        facets: triangles.into_iter().enumerate().map(facet).collect(),
        is_oriented,
    }
}

fn sign(is_positive: bool) -> i32 {
    if is_positive { 1 } else { -1 }
}

/// The patches that end at an edge.
fn flows(sides: &[Side], members: &[(usize, bool)]) -> Vec<Flow> {
    let flow = |side: &Side| {
        let (patch, is_flipped) = members[side.triangle()];
        (patch, sign(side.is_forward != is_flipped))
    };
    let mut flows: Vec<_> = sides.iter().map(flow).collect();
    flows.sort_unstable();
    let patches = flows.chunk_by(|a, b| a.0 == b.0);
    let sums = patches.map(|flows| (flows[0].0, flows.iter().map(|flow| flow.1).sum()));
    sums.filter(|flow| flow.1 != 0).collect()
}

/// Flips the patches that disagree with those they meet. Gives whether all edges then balance.
fn balance(seams: &[Vec<Flow>], signs: &mut [i32]) -> bool {
    let (mut excess, mut ends) = (vec![0; seams.len()], Vec::new());
    for (seam, flows) in seams.iter().enumerate() {
        for &(patch, flow) in flows {
            excess[seam] += signs[patch] * flow;
            ends.push((patch, seam, flow));
        }
    }
    ends.sort_unstable();
    // Those that are wrong all along their rim go first.
    for must_mend_all in [true, false] {
        for ends in ends.chunk_by(|a, b| a.0 == b.0) {
            let sign = &mut signs[ends[0].0];
            let gains = ends.iter().map(|&(_, seam, flow)| {
                excess[seam].abs() - (excess[seam] - 2 * *sign * flow).abs()
            });
            let helps = match must_mend_all {
                true => gains.min() > Some(0),
                false => gains.sum::<i32>() > 0,
            };
            if helps {
                (ends.iter()).for_each(|&(_, seam, flow)| excess[seam] -= 2 * *sign * flow);
                *sign = -*sign;
            }
        }
    }
    excess.iter().all(|&excess| excess == 0)
}
