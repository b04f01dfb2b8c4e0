//! The rate of shear between sliding walls, measured away from them, in lattice units.

use lbm_core::{Face, Fields, Flow, Setup, Vector, Wall};

use crate::team::Team;

/// The share of the gap, at each wall, in which drops may slip or stick.
const MARGIN: f64 = 0.125;

/// The space between two opposite walls that slide past each other in a solved flow.
pub struct Gap {
    axis: usize,
    /// The unit vector along which the upper wall passes the lower, when they are fastest.
    direction: Vector,
    walls: [Wall; 2],
    width: f64,
}

impl Gap {
    pub fn of(setup: &Setup) -> Option<Self> {
        let Flow::Solved(_) = setup.flow else {
            return None;
        };
        (0..setup.lattice.dimension()).find_map(|axis| {
            let [Face::Wall(low), Face::Wall(high)] = &setup.faces[axis] else {
                return None;
            };
            let relative = [0, 1, 2].map(|i| high.velocity[i] - low.velocity[i]);
            let speed = relative.iter().map(|part| part * part).sum::<f64>().sqrt();
            (speed > 0.0).then(|| Self {
                axis,
                direction: relative.map(|part| part / speed),
                walls: [low.clone(), high.clone()],
                width: setup.cells[axis] as f64,
            })
        })
    }

    /// The rate that the walls impose at this time, along the same direction.
    pub fn wall_rate(&self, step: f64) -> f64 {
        let [low, high] = self.walls.each_ref().map(|wall| wall.velocity_at(step));
        (0..3)
            .map(|i| (high[i] - low[i]) * self.direction[i])
            .sum::<f64>()
            / self.width
    }

    /// The difference between the mean velocities of two planes, over their distance. Collective.
    pub fn shear_rate(&self, team: &Team, fields: &Fields) -> f64 {
        let layers = fields.whole[self.axis];
        // Each plane lies between the centres of two layers, so it moves smoothly with the grid.
        let place = (MARGIN * layers as f64 - 0.5).max(0.0);
        let [outer, inner] = [place as usize, (place as usize + 1).min(layers - 1)];
        let own = [outer, inner, layers - 1 - outer, layers - 1 - inner]
            .map(|layer| self.over_layer(fields, layer));
        let all = team.gather(&own);
        let [low_outer, low_inner, high_outer, high_inner] = [0, 1, 2, 3].map(|layer| {
            let [sum, cells] = [0, 1].map(|i| all.iter().map(|own| own[layer][i]).sum::<f64>());
            sum / cells.max(1.0)
        });
        let part = place.fract();
        let difference = (1.0 - part) * (high_outer - low_outer) + part * (high_inner - low_inner);
        difference / ((layers - 1) as f64 - 2.0 * place).max(1.0)
    }

    /// The sum of the velocity over this rank's cells of fluid in a layer, and their number.
    fn over_layer(&self, fields: &Fields, layer: usize) -> [f64; 2] {
        let layer = layer.wrapping_sub(fields.origin[self.axis]);
        let mut sums = [0.0; 2];
        if layer >= fields.cells[self.axis] {
            return sums;
        }
        let [a, b] = [(self.axis + 1) % 3, (self.axis + 2) % 3];
        for i in 0..fields.cells[a] * fields.cells[b] {
            let mut cell = [layer; 3];
            cell[a] = i % fields.cells[a];
            cell[b] = i / fields.cells[a];
            let index = fields.index(cell);
            if !fields.solid.as_ref().is_some_and(|solid| solid[index]) {
                let parts = fields.velocity.iter().zip(self.direction);
                sums[0] += parts.map(|(u, along)| u[index] * along).sum::<f64>();
                sums[1] += 1.0;
            }
        }
        sums
    }
}
