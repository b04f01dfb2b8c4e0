//! What a rank sends to the others.

use super::Engine;
use crate::cpu::{Real, volumes};
use crate::model::feet::FOOT_REACH;
use crate::model::stretching::STRETCH_REACH;
use crate::model::{Carried, Form};
use crate::ranks::Traffic;

impl<T: Real> Engine<T> {
    /// The mean over the steps of a full interval.
    pub fn traffic(&self) -> Traffic {
        let (block, footprint) = (&self.block, &self.block.footprint);
        let (blocking, has_interface) = (block.blocking, self.interface.is_some());
        let steps = if has_interface {
            block.laws.cadence.every as usize
        } else {
            blocking.steps
        };
        // The slots and the depth of each exchange.
        let mut exchanges = Vec::new();
        let mut left = if block.laws.form == Form::Prescribed {
            0
        } else {
            steps
        };
        while left > 0 {
            let count = blocking.steps_towards(left as u64) as usize;
            exchanges.push([footprint.flow.count, count]);
            left -= count;
        }
        if let Some(interface) = &self.interface {
            let motion = block.grid.dimension + 1;
            for marker in &interface.markers {
                let feet = [[motion, FOOT_REACH], [block.grid.dimension, STRETCH_REACH]];
                let beside = |&carried: &Carried| block.collision_extent(carried);
                exchanges.extend(block.laws.carried.iter().filter_map(beside));
                if block.laws.has_feet() {
                    exchanges.extend(feet);
                }
                exchanges.extend(block.laws.carried.iter().map(|_| [footprint.collided, 1]));
                let solution = [volumes::count(block.grid.dimension), volumes::REACH];
                exchanges.extend(marker.scalar(Carried::Solute).map(|_| solution));
                exchanges.extend([1, footprint.level].map(|slots| [slots, blocking.steps]));
                exchanges.extend((footprint.medium > 0).then_some([footprint.surface.normal, 1]));
            }
            exchanges.extend(block.refill_extent());
            let halo = blocking.halo(&block.laws);
            exchanges.extend((footprint.mixture > 0).then_some([footprint.mixture, halo]));
            exchanges.extend((footprint.medium > 0).then_some([footprint.medium, blocking.steps]));
        }
        let values = |&[slots, depth]: &[usize; 2]| slots * block.halo.cells(&block.grid, depth);
        Traffic {
            messages: (exchanges.len() * block.halo.neighbours.len()).div_ceil(steps),
            bytes: (exchanges.iter().map(values).sum::<usize>() * size_of::<T>()).div_ceil(steps),
        }
    }
}
