//! Faults that leave edges open, although the surface has no hole.

use std::collections::{BTreeMap, HashSet};

use lbm_core::Vector;

use super::edges::{Edges, Name, name};
use crate::solids::tree::{Tree, Triangle, bounds, distance, dot, minus};

/// Gaps under this share of the mesh's size are closed.
const WELD: f64 = 1e-5;

/// Triangles with two equal corners enclose nothing.
pub(super) fn drop_collapsed(triangles: &mut Vec<Triangle>) {
    triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(name);
        a != b && b != c && c != a
    });
}

/// The mildest repair that closes the surface. If none does, the edges that stay open are holes.
pub(super) fn closed(mut triangles: Vec<Triangle>) -> (Vec<Triangle>, Edges) {
    let [low, high] = bounds(&triangles);
    let tolerance = WELD * minus(high, low).into_iter().fold(0.0, f64::max);
    let mut edges = Edges::of(&triangles);
    // Some programs write every facet twice, once for each side.
    if edges.iter().all(|sides| sides.len() % 4 == 0) {
        let single = without_copies(&triangles, unordered, |_| true);
        let single_edges = Edges::of(&single);
        if 2 * single.len() == triangles.len() && single_edges.are_closed() {
            return (single, single_edges);
        }
    }
    if !edges.are_closed() {
        weld(&mut triangles, &edges, tolerance);
        edges = Edges::of(&triangles);
    }
    if edges.are_closed() {
        return (triangles, edges);
    }

    let mut open_sides = vec![0; triangles.len()];
    (edges.odd().flatten()).for_each(|side| open_sides[side.triangle()] += 1);
    let stitched = |triangles: Vec<Triangle>| {
        let triangles = split_at_loose_corners(triangles, tolerance);
        let edges = Edges::of(&triangles);
        (triangles, edges)
    };
    // Bodies that touch may share facets, so only copies that are in the way go at first.
    let repairs: [&dyn Fn() -> Vec<Triangle>; 3] = [
        &|| without_copies(&triangles, unordered, |index| open_sides[index] == 3),
        &|| without_copies(&triangles, wound, |_| true),
        &|| without_copies(&triangles, unordered, |_| true),
    ];
    let mildest = stitched(triangles.clone());
    if mildest.1.are_closed() {
        return mildest;
    }
    let changed = repairs.into_iter().map(|repair| repair());
    (changed.filter(|fewer| fewer.len() < triangles.len()))
        .map(stitched)
        .find(|(_, edges)| edges.are_closed())
        .unwrap_or(mildest)
}

fn unordered(mut names: [Name; 3]) -> [Name; 3] {
    names.sort_unstable();
    names
}

fn wound([a, b, c]: [Name; 3]) -> [Name; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// Leaves out each triangle that `may_go` and has the `key` of an earlier one.
fn without_copies(
    triangles: &[Triangle],
    key: fn([Name; 3]) -> [Name; 3],
    may_go: impl Fn(usize) -> bool,
) -> Vec<Triangle> {
    let mut seen = HashSet::new();
    let kept = (0..triangles.len())
        .filter(|&index| !may_go(index) || seen.insert(key(triangles[index].map(name))));
    kept.map(|index| triangles[index]).collect()
}

/// Gives one value to those coordinates of the open edges' ends that differ only by rounding.
fn weld(triangles: &mut Vec<Triangle>, edges: &Edges, tolerance: f64) {
    for axis in 0..3 {
        let ends = edges.open().flat_map(|side| side.ends());
        let mut values: Vec<_> = ends.map(|corner| corner[axis]).collect();
        values.sort_by(f64::total_cmp);
        let clusters: Vec<_> = (values.chunk_by(|a, b| b - a <= tolerance))
            .map(|cluster| [cluster[0], cluster[cluster.len() - 1]])
            .filter(|[first, last]| last - first <= 10.0 * tolerance)
            .collect();
        for corner in triangles.as_flattened_mut() {
            let x = &mut corner[axis];
            let cluster = clusters.get(clusters.partition_point(|cluster| cluster[1] < *x));
            *x = cluster.map_or(*x, |cluster| cluster[0].min(*x));
        }
    }
    drop_collapsed(triangles);
}

/// Where the end of one open edge lies in the middle of another, divides that one's triangle.
fn split_at_loose_corners(mut triangles: Vec<Triangle>, tolerance: f64) -> Vec<Triangle> {
    let edges = Edges::of(&triangles);
    let mut loose: Vec<Vector> = edges.open().flat_map(|side| side.ends()).collect();
    loose.sort_by_key(|&corner| name(corner));
    loose.dedup();
    let loose = Tree::new(loose.into_iter().map(|corner| [corner; 3]).collect());

    // For each triangle, the new corners: after which old one, how far along, and where.
    let mut splits: BTreeMap<usize, Vec<(u8, f64, Vector)>> = BTreeMap::new();
    for side in edges.open() {
        let corners = triangles[side.triangle()];
        let [from, to] = [0, 1].map(|step| corners[(usize::from(side.corner) + step) % 3]);
        let along = minus(to, from);
        for &[point, ..] in loose.near([from, to], tolerance) {
            let share = dot(minus(point, from), along) / dot(along, along);
            let is_near = distance(&[from, to, to], point) <= tolerance;
            if is_near && 0.0 < share && share < 1.0 && !corners.contains(&point) {
                let list = splits.entry(side.triangle()).or_default();
                list.push((side.corner, share, point));
            }
        }
    }
    for (&index, outline) in splits.iter_mut().rev() {
        let [a, b, c] = triangles.swap_remove(index);
        outline.extend([(0, 0.0, a), (1, 0.0, b), (2, 0.0, c)]);
        outline.sort_by(|p, q| p.0.cmp(&q.0).then(p.1.total_cmp(&q.1)));
        let middle = [0, 1, 2].map(|i| f64::from(((a[i] + b[i] + c[i]) / 3.0) as f32));
        let next = outline.iter().cycle().skip(1);
        triangles.extend(outline.iter().zip(next).map(|(p, q)| [p.2, q.2, middle]));
    }
    drop_collapsed(&mut triangles);
    triangles
}
