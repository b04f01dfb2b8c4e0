//! From the scalars to the medium: all that the flow needs of the interface during an interval.

use super::array::Order;
use super::kernels::medium::{Bulk, Links};
use super::kernels::stencil::Stencilled;
use super::lanes::Real;
use super::{Block, InterfaceArrays};
use crate::model::Form;

impl<T: Real> InterfaceArrays<T> {
    /// Renews all that follows from the scalars. `hold` may change each
    /// marker's jumps, before the links take them. The interface has just `moved` between those two
    /// steps, if at all. Collective.
    pub fn find_forces(
        &mut self,
        block: &Block<T>,
        moved: Option<[u64; 2]>,
        mut hold: impl FnMut(&mut Self, usize),
    ) {
        let changed = self.find_levels(block, moved);
        self.start_medium(block);
        for marker in 0..self.markers.len() {
            match self.is_crowded() {
                true => self.turn_to(block, marker),
                // Chunks that have turned pure get their zeros.
                false => self.find_surface(block, marker, Some(&changed)),
            }
            if self.medium.is_some() {
                self.add_viscous_force(block, marker);
                hold(self, marker);
                self.add_links(block, marker);
            }
        }
        if let Some(medium) = &mut self.medium {
            block.share_records(medium, block.blocking.steps, |_| {});
        }
    }

    fn start_medium(&mut self, block: &Block<T>) {
        let Some(medium) = self.medium.as_mut().filter(|_| block.laws.is_narrow) else {
            return;
        };
        medium.recast(block.footprint.medium, Order::Records);
        let needed = block.with_ends(self.band.clone());
        block.for_own_lines(medium, |number, line, mut medium| {
            if needed.line(number).is_empty() {
                return;
            }
            let mixture =
                (self.mixture.as_ref()).map(|planes| Stencilled::new(planes, &block.grid, line));
            for chunks in needed.line(number).runs(block.own_chunks()) {
                let job = Bulk {
                    mixture: mixture.as_ref(),
                    closed: &block.walls.line(number).closed,
                    medium: medium.reborrow(),
                    chunks,
                };
                (block.kernels.bulk)(&block.laws, job);
            }
        });
    }

    /// Collective.
    fn add_links(&mut self, block: &Block<T>, marker: usize) {
        let (Some(medium), marker) = (&mut self.medium, &self.markers[marker]) else {
            return;
        };
        let (grid, laws) = (&block.grid, &block.laws);
        let slots = block.footprint.surface;
        block.for_own_lines(&mut self.surface, |number, _, mut surface| {
            if !marker.band.line(number).is_empty() {
                surface.pad(&grid.axes[0], [slots.normal, 1], slots.pull);
            }
        });
        block.exchange(&mut self.surface, [slots.normal, 1], |_| {});
        let (kernel, needed) = match laws.form {
            Form::Paper => (
                block.kernels.paper.medium,
                &block.with_ends(marker.band.clone()),
            ),
            _ => (block.kernels.flow(laws).add_links, &marker.band),
        };
        block.for_own_lines(medium, |number, line, mut medium| {
            if needed.line(number).is_empty() {
                return;
            }
            let around = |array| Stencilled::new(array, grid, line);
            let (level, surface) = (&around(&marker.level), &around(&self.surface));
            let mixture = self.mixture.as_ref().map(around);
            for chunks in needed.line(number).runs(block.own_chunks()) {
                let job = Links {
                    phi: marker.phase().line(number),
                    mixture: mixture.as_ref(),
                    closed: &block.walls.line(number).closed,
                    medium: medium.reborrow(),
                    level,
                    surface,
                    chunks,
                };
                kernel(laws, job);
            }
        });
    }
}
