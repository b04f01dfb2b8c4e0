//! The surface on which a field is 1/2, as a surface net: one vertex in each cube of cell centres
//! that it cuts, and one quadrilateral across each edge that it cuts.
//!
//! Cube `[x, y, z]` lies between cells `[x - 1, y - 1, z - 1]` and `[x, y, z]`. Beyond the box the
//! field is 0, so a body that meets a face is closed there by a flat cap.

use lbm_core::Vector;
use lbm_core::measure::Patch;
use rayon::prelude::*;

use super::sample::Stencil;

pub struct Vertex {
    cube: [usize; 3],
    /// Whether the surface cuts the edge along each axis from the cube's lowest corner.
    cuts: [bool; 3],
    pub position: Vector,
    /// Out of the body, of any length.
    pub normal: Vector,
    pub on_cap: bool,
    pub on_solid: bool,
}

/// The vertices, ordered as the cells are.
pub struct Mesh(Vec<Vertex>);

impl Mesh {
    /// The part in a rank's block, and a rim that overlaps the next blocks' parts. `values` has one
    /// for each cell of the patch.
    pub fn of(patch: &Patch, values: &[f64]) -> Self {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let start = patch.block().origin[axis];
            start.saturating_sub(1)..start + patch.block().cells[axis] + 1
        });
        let row_length = patch.cells()[0];
        let holds_body: Vec<bool> = (values.par_chunks(row_length))
            .map(|row| row.iter().any(|&value| value > 0.5))
            .collect();
        let near_body = |y: usize, z: usize| {
            let around =
                |i: usize, axis: usize| i.saturating_sub(1)..(i + 1).min(patch.block().whole[axis]);
            let row = |y, z| patch.index([xs.start, y, z]) / row_length;
            around(z, 2).any(|z| around(y, 1).any(|y| holds_body[row(y, z)]))
        };
        let vertices = (0..ys.len() * zs.len())
            .into_par_iter()
            .map(|row| (ys.start + row % ys.len(), zs.start + row / ys.len()))
            .filter(|&(y, z)| near_body(y, z))
            .flat_map_iter(|(y, z)| {
                xs.clone()
                    .filter_map(move |x| vertex(patch, values, [x, y, z]))
            });
        Self(vertices.collect())
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.0
    }

    /// Each as four places in [`Mesh::vertices`], in order around it.
    pub fn quadrilaterals(&self) -> impl Iterator<Item = [usize; 4]> {
        let key = |[x, y, z]: [usize; 3]| [z, y, x];
        let around = move |first: usize, axis: usize| {
            let neighbour = |steps: [usize; 2]| {
                let mut cube = self.0[first].cube;
                for (other, step) in [(axis + 1) % 3, (axis + 2) % 3].into_iter().zip(steps) {
                    cube[other] = cube[other].checked_sub(step)?;
                }
                let found = self.0.binary_search_by_key(&key(cube), |v| key(v.cube));
                found.ok()
            };
            let others = (neighbour([1, 0])?, neighbour([1, 1])?, neighbour([0, 1])?);
            Some([first, others.0, others.1, others.2])
        };
        (0..self.0.len()).flat_map(move |first| {
            let cut_axes = (0..3).filter(move |&axis| self.0[first].cuts[axis]);
            cut_axes.filter_map(move |axis| around(first, axis))
        })
    }
}

fn vertex(patch: &Patch, values: &[f64], cube: [usize; 3]) -> Option<Vertex> {
    let offset = |corner: usize| [corner & 1, (corner >> 1) & 1, corner >> 2];
    let indices: [_; 8] = std::array::from_fn(|corner| {
        // The cell beyond a mirror is the one before it, so the surface meets its image there.
        let cell = [0, 1, 2].map(|i| {
            let (beyond, side) = (cube[i] + offset(corner)[i], patch.block().mirrors.side(i));
            match side {
                Some(0) => beyond.saturating_sub(1),
                Some(_) => beyond.min(patch.block().whole[i]).wrapping_sub(1),
                None => beyond.wrapping_sub(1),
            }
        });
        let in_box = (0..3).all(|i| cell[i] < patch.block().whole[i]);
        in_box.then(|| patch.index(cell))
    });
    let level = indices.map(|index| index.map_or(0.0, |index| values[index]) - 0.5);
    let is_cut = |from: usize, to: usize| (level[from] > 0.0) != (level[to] > 0.0);
    if !(1..8).any(|corner| is_cut(0, corner)) {
        return None;
    }
    let (mut sum, mut count, mut downhill) = ([0.0; 3], 0.0, [0.0; 3]);
    for axis in 0..3 {
        for from in (0..8).filter(|&corner| offset(corner)[axis] == 0) {
            let to = from + (1 << axis);
            downhill[axis] += level[from] - level[to];
            if is_cut(from, to) {
                sum = [0, 1, 2].map(|i| sum[i] + offset(from)[i] as f64);
                sum[axis] += level[from] / (level[from] - level[to]);
                count += 1.0;
            }
        }
    }
    let position = [0, 1, 2].map(|i| cube[i] as f64 - 0.5 + sum[i] / count);
    let on_cap = indices.contains(&None);
    Some(Vertex {
        cube,
        cuts: [1, 2, 4].map(|corner| is_cut(0, corner)),
        position,
        normal: match on_cap {
            true => downhill,
            false => smooth_normal(patch, values, position),
        },
        on_cap,
        on_solid: indices.into_iter().flatten().any(|i| patch.is_solid(i)),
    })
}

/// The difference is taken of the field's logit, which is linear in the distance.
fn smooth_normal(patch: &Patch, values: &[f64], position: Vector) -> Vector {
    [0, 1, 2].map(|axis| {
        let logit = |shift: f64| {
            let mut place = position;
            place[axis] = (place[axis] + shift).clamp(0.5, patch.block().whole[axis] as f64 - 0.5);
            let value = Stencil::at(patch.cells(), patch.local(place)).of(values);
            let value = value.clamp(1e-3, 1.0 - 1e-3);
            (value / (1.0 - value)).ln()
        };
        logit(-1.0) - logit(1.0)
    })
}

#[cfg(test)]
mod tests {
    use lbm_core::Fields;

    use super::*;
    use crate::team::Layout;

    #[test]
    fn a_ball_becomes_a_closed_surface_of_its_radius() {
        let mut fields = Fields::at_rest(3, [20, 22, 24]);
        let radius = |p: Vector| p.iter().map(|x| (x - 10.2).powi(2)).sum::<f64>().sqrt();
        for (i, phase) in fields.phase.iter_mut().enumerate() {
            let centre = [i % 20, i / 20 % 22, i / 440].map(|n| n as f64 + 0.5);
            *phase = 0.5 - 0.5 * ((radius(centre) - 7.0) / 2.0).tanh();
        }
        let layout = Layout::alone(fields.cells);
        let patch = layout.patches(&fields).unwrap().next().unwrap();
        let mesh = Mesh::of(&patch, &fields.phase);
        let mut vertices = mesh.vertices().iter();
        assert!(vertices.all(|vertex| (radius(vertex.position) - 7.0).abs() < 0.1));
        // Euler's V - E + F = 2, with two edges to each quadrilateral.
        assert_eq!(mesh.vertices().len(), mesh.quadrilaterals().count() + 2);
    }
}
