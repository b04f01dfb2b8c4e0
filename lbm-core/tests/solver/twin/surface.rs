//! What each cell knows of the interface.

use lbm_core::{Isotherm, Vector};

use super::{Twin, dot, vector};

#[derive(Clone, Copy)]
pub struct Surface {
    pub depth: f64,
    /// Of the drop fluid, as the flow sees it.
    pub share: f64,
    pub n: Vector,
    /// `|grad phi|`, in the paper's scheme.
    pub slope: f64,
    pub coverage: f64,
    pub tension: f64,
    /// The Marangoni stress, times the slope of the depth.
    pub pull: Vector,
    /// Of the pressure, by tension and by weight.
    pub jump: f64,
}

pub fn hat(depth: f64) -> f64 {
    (1.0 - depth.abs()).max(0.0)
}

pub fn step(depth: f64) -> f64 {
    let within = depth.clamp(-1.0, 1.0);
    0.5 + within - within * within.abs() / 2.0
}

fn unit(vector: Vector) -> (Vector, f64) {
    let size = dot(vector, vector).sqrt();
    (vector.map(|component| component / size), size)
}

impl Twin {
    pub(super) fn find_surface(&mut self, phi: &[f64], c: &[f64]) {
        let depth = self
            .each(|cell| self.fields.interface_width / 4.0 * (phi[cell] / (1.0 - phi[cell])).ln());
        let level = if self.is_narrow() && self.solved().is_some() {
            &depth[..]
        } else {
            phi
        };
        let normals = self.each(|cell| unit(self.gradient(cell, None, |other| level[other])));
        self.surface = self.each(|cell| {
            let (n, slope) = normals[cell];
            let stock = c[cell] / ((4.0 * phi[cell] * (1.0 - phi[cell])).abs() + 1e-6);
            let coverage = stock.clamp(0.0, 0.98);
            let (tension, elasticity) = self.unfloored(coverage);
            let beyond = elasticity * (stock / 0.98 - 1.0).max(0.0);
            let tension = (tension - beyond).max(self.least_tension());
            let (share, jump) = if self.is_narrow() {
                let foot = vector(|a| self.centre(cell)[a] - depth[cell] * n[a]);
                let curvature = self.curvature(cell, &depth, normals[cell]);
                (
                    step(depth[cell]),
                    tension * curvature - self.hydrostatic_jump(foot),
                )
            } else {
                let along = |a: usize| self.gradient(cell, Some(a), |other| normals[other].0[a])[a];
                (
                    phi[cell].clamp(0.0, 1.0),
                    -tension * (0..3).map(along).sum::<f64>(),
                )
            };
            Surface {
                depth: depth[cell],
                share,
                n,
                slope,
                coverage,
                tension,
                jump,
                pull: [0.0; 3],
            }
        });
        for (cell, (n, slope)) in normals.into_iter().enumerate() {
            let rise = self.gradient(cell, None, |other| self.surface[other].tension);
            let along = vector(|a| rise[a] - dot(rise, n) * n[a]);
            let across = vector(|a| {
                n[(a + 1) % 3] * along[(a + 2) % 3] - n[(a + 2) % 3] * along[(a + 1) % 3]
            });
            let bend = dot(
                across,
                self.hessian(cell, &depth).map(|row| dot(row, across)),
            );
            let curvature = match self.radius(cell) {
                Some(r) => -n[1] / r,
                None => -bend / (slope * dot(across, across) + 1e-300),
            };
            let widening =
                1.0 + f64::from(self.is_narrow()) * depth[cell] * curvature.clamp(-0.25, 0.25);
            self.surface[cell].pull = along.map(|along| widening * slope * along);
        }
        self.find_mean_jump();
    }

    fn hessian(&self, cell: usize, depth: &[f64]) -> [Vector; 3] {
        let (n, _) = unit(self.gradient(cell, None, |other| depth[other]));
        // The product of a stencil along one axis and a stencil along another.
        let apply = |(a, along_a): (usize, Vector), (b, along_b): (usize, Vector)| -> f64 {
            let term = |index: usize| {
                let mut e = [0; 3];
                (e[a], e[b]) = (index as i32 % 3 - 1, index as i32 / 3 - 1);
                along_a[index % 3] * along_b[index / 3] * depth[self.neighbour(cell, e).0]
            };
            (0..9).map(term).sum()
        };
        let [same, first, second] = [[0.0, 1.0, 0.0], [-0.5, 0.0, 0.5], [1.0, -2.0, 1.0]];
        std::array::from_fn(|a| {
            vector(|b| match a == b {
                false => apply((a, first), (b, first)),
                true => {
                    let others = [(a + 1) % 3, (a + 2) % 3];
                    let smoothing = [0, 1].map(|which| {
                        let out_of_plane = n[others[1 - which]].powi(2);
                        apply((a, second), (others[which], second)) * (1.0 - out_of_plane)
                            / (1.0 + out_of_plane)
                    });
                    apply((a, second), (others[0], same)) + (smoothing[0] + smoothing[1]) / 4.0
                }
            })
        })
    }

    /// From the invariants of the shape operator `-P Hessian P / |grad d|`.
    fn curvature(&self, cell: usize, depth: &[f64], (n, slope): (Vector, f64)) -> f64 {
        let product = |a: [Vector; 3], b: [Vector; 3]| -> [Vector; 3] {
            a.map(|row| vector(|j| dot(row, b.map(|row| row[j]))))
        };
        let trace = |a: [Vector; 3]| a[0][0] + a[1][1] + a[2][2];
        let projector = std::array::from_fn(|a| vector(|b| f64::from(a == b) - n[a] * n[b]));
        let mut shape = product(product(projector, self.hessian(cell, depth)), projector)
            .map(|row| row.map(|entry| -entry / slope));
        let ridge = (1.0 - slope * slope).max(0.0).powi(2)
            * (trace(self.hessian(cell, depth)) + trace(shape));
        if let Some(r) = self.radius(cell) {
            shape[2][2] = -n[1] / r;
        }
        let gauss =
            ((trace(shape).powi(2) - trace(product(shape, shape))) / 2.0).clamp(-0.25, 0.25);
        let (sum, d) = (
            (trace(shape) - ridge).clamp(-1.0, 1.0),
            depth[cell] / slope.max(0.5),
        );
        (sum + 2.0 * d * gauss) / (1.0 + d * sum + d * d * gauss).max(0.25)
    }

    pub(super) fn least_tension(&self) -> f64 {
        let clean = self.solved().map_or(0.0, |flow| flow.tension);
        (self.setup.surfactant.as_ref()).map_or(0.0, |s| clean * s.tension_floor)
    }

    /// The tension and the elasticity `-G d sigma / d G`, without the floor.
    pub(super) fn unfloored(&self, coverage: f64) -> (f64, f64) {
        let clean = self.solved().map_or(0.0, |flow| flow.tension);
        let Some(surfactant) = &self.setup.surfactant else {
            return (clean, 0.0);
        };
        let (free, beta, interaction) = match surfactant.isotherm {
            Isotherm::Langmuir { elasticity } => (Some(1.0 - coverage), elasticity, 0.0),
            Isotherm::Linear { elasticity } => (None, elasticity, 0.0),
            Isotherm::Frumkin {
                elasticity,
                interaction,
            } => (Some(1.0 - coverage), elasticity, interaction),
            _ => panic!("the twin knows only the built-in isotherms"),
        };
        let change = free.map_or(-coverage, f64::ln) + interaction * coverage * coverage / 2.0;
        let slope = beta * (free.map_or(1.0, f64::recip) - interaction * coverage);
        (
            clean * (1.0 + beta * change),
            clean * coverage * slope.max(0.0),
        )
    }
}
