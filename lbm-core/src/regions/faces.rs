//! What two fluids add to the pressure on an open face, and what that imposes on the light one.
//!
//! Every rank looks at the whole of each face.

use std::collections::BTreeMap;

use crate::cpu::{Block, InterfaceArrays, OpenFace, OpenFaces, Real};
use crate::geometry::Place;
use crate::model::outlet::layer_pressure;
use crate::ranks::gather;

/// A set of regions, and a member of it.
type Name = [usize; 2];

/// The regions of light fluid that reach a face, each with the pressure that it has there.
pub(crate) type Vents = BTreeMap<Name, f64>;

/// A fluid cell at a face.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Sample {
    index: usize,
    area: f64,
    share: f64,
    /// The pressure that the face sets, and the weight of a layer.
    set: f64,
    weight: f64,
    /// `J H`, less the pressure that heavy drops hold outside the lattice.
    jump: f64,
    /// By how much the hydrostatic pressure is higher in a light drop.
    hydrostatic: f64,
    /// The share of light fluid that has a pressure of its own, and the region that most of it is of.
    light: f64,
    region: Name,
}

impl Sample {
    fn take<T: Real>(
        block: &Block<T>,
        interface: &InterfaceArrays<T>,
        face: &OpenFace,
        place: Place,
    ) -> Self {
        let (laws, line, x) = (&block.laws, block.grid.line_of(place), place[0]);
        let mut sample = Self {
            index: face.geometry.whole_index(place),
            share: interface.share(line, x),
            ..bytemuck::Zeroable::zeroed()
        };
        let hydrostatic = laws.body_force.hydrostatic_jump(block.grid.centre(place));
        sample.hydrostatic = f64::from(laws.bubbles.are_drops) * hydrostatic;
        let mut most = 0.0;
        for (set, marker) in interface.markers.iter().enumerate() {
            let share = marker.share(laws, line, x);
            if let (Some(drop), crate::Face::Outlet(_)) = (marker.drops.at(line, x), &face.face) {
                sample.jump += drop.jump.now * share;
            }
            let drop = marker.drops.territory.region_at(line, x);
            if let Some(drop) = drop.filter(|_| laws.has_junctions() && !laws.bubbles.are_drops) {
                sample.jump -= share * (marker.drops.pressure(drop) + hydrostatic);
            }
            let light = if laws.bubbles.are_drops {
                &marker.drops
            } else {
                &interface.pockets
            };
            if let Some(region) = light
                .territory
                .region_at(line, x)
                .filter(|_| laws.bubbles.have_pressure())
            {
                let share = laws.bubbles.light_share(share);
                sample.light += share;
                if share > most {
                    (most, sample.region) = (share, [set, region]);
                }
            }
        }
        sample.light *= f64::from(most > 0.0);
        sample
    }
}

/// Gives each sample the weight of the layer above it.
fn weigh_layers<T: Real>(block: &Block<T>, face: &OpenFace, samples: &mut [Option<Sample>]) {
    let (grid, buoyancy) = (
        &block.grid,
        block.grid.reorder(block.laws.body_force.buoyancy()),
    );
    let along = (0..3).filter(|&axis| axis != face.geometry.axis && !grid.axes[axis].periodic);
    let steepest = along.max_by(|&a, &b| buoyancy[a].abs().total_cmp(&buoyancy[b].abs()));
    let Some(axis) = steepest.filter(|&axis| buoyancy[axis] != 0.0) else {
        return;
    };
    let (stride, length) = (face.geometry.whole_stride(axis), grid.axes[axis].whole);
    for first in (0..samples.len()).filter(|index| (index / stride).is_multiple_of(length)) {
        let mut column: Vec<_> = samples[first..]
            .iter_mut()
            .step_by(stride)
            .take(length)
            .collect();
        if buoyancy[axis] > 0.0 {
            column.reverse();
        }
        for between_solids in column.split_mut(|cell| cell.is_none()) {
            let mut cells: Vec<_> = between_solids
                .iter_mut()
                .filter_map(|cell| cell.as_mut())
                .collect();
            let mut values: Vec<_> = cells.iter().map(|cell| cell.share).collect();
            layer_pressure(&mut values, buoyancy[axis].abs());
            cells
                .iter_mut()
                .zip(values)
                .for_each(|(cell, weight)| cell.weight = weight);
        }
    }
}

/// Sets what the faces bear during the interval that starts at `step`. Collective.
pub(crate) fn load_faces<T: Real>(
    block: &Block<T>,
    interface: &InterfaceArrays<T>,
    open: &mut OpenFaces,
    step: u64,
) -> Vents {
    let (are_drops, offset) = (block.laws.bubbles.are_drops, open.pressure_offset);
    // For each region, and for each at each face: its core's area there, and the sum of the pressure.
    let (mut overall, mut faces) = (BTreeMap::<Name, [f64; 2]>::new(), Vec::new());
    for face in open
        .faces
        .iter_mut()
        .filter(|face| face.face.sets_pressure())
    {
        let take = |(place, cell): (Place, &crate::cpu::FaceCell)| Sample {
            area: cell.area,
            set: face
                .face
                .refresh_every()
                .map_or(cell.pressure, |_| face.pressure_at(block, place, step))
                - offset,
            ..Sample::take(block, interface, face, place)
        };
        let own: Vec<_> = face.own_cells(&block.grid).map(take).collect();
        let mut samples = vec![None; face.geometry.whole_cells()];
        for sample in gather(&*block.ranks, &own).concat() {
            samples[sample.index] = Some(sample);
        }
        weigh_layers(block, face, &mut samples);
        let mut here = BTreeMap::<Name, [f64; 2]>::new();
        for sample in samples.iter().flatten().filter(|sample| sample.light > 0.5) {
            let core = sample.area * (sample.light - 0.5);
            for sums in [&mut here, &mut overall].map(|sums| sums.entry(sample.region).or_default())
            {
                *sums = [
                    sums[0] + core,
                    sums[1] + core * (sample.set + sample.weight - sample.hydrostatic),
                ];
            }
        }
        faces.push((face, samples, here));
    }
    let (light, mean) = (interface.light_regions(are_drops), |sums: &[f64; 2]| {
        sums[1] / sums[0]
    });
    let mut jumps = BTreeMap::new();
    for (face, samples, here) in faces {
        let is_outlet = matches!(face.face, crate::Face::Outlet(_));
        for (&place, cell) in face.geometry.places.iter().zip(&mut face.cells) {
            let Some(sample) = samples[face.geometry.whole_index(place)] else {
                continue;
            };
            (cell.borne, cell.relief) = (sample.weight + sample.jump, [0.0; 2]);
            if sample.light == 0.0 {
                continue;
            }
            let regions = light[sample.region[0]].0;
            let region = &regions.members[sample.region[1]];
            let jump = if is_outlet { region.jump.now } else { 0.0 };
            let relief = match (overall.get(&sample.region), here.get(&sample.region)) {
                // A bubble bears none of the liquid's hydrostatic pressure along the face.
                (Some(overall), Some(here)) if are_drops => {
                    [1.0, sample.weight - mean(here) + mean(overall) + jump]
                }
                (Some(overall), Some(_)) => [0.0, mean(overall)],
                _ => [0.0, regions.pressure(sample.region[1]) + sample.hydrostatic],
            };
            cell.relief = relief.map(|relief| sample.light.min(1.0) * relief);
        }
        for &[set, number] in here.keys().filter(|_| is_outlet) {
            jumps.insert([set, number], light[set].0.members[number].jump.now);
        }
    }
    let vent = |(name, sums): (&Name, _)| (*name, mean(sums) + jumps.get(name).unwrap_or(&0.0));
    overall.iter().map(vent).collect()
}
