//! Turns the saved states of earlier versions into today's.
//!
//! Version 2 had a wide interface. It kept `1 - phi` and regions for fewer cases, its flow may end in
//! a drift, and between unequal densities its pressure was another one. Equal fluids had the usual
//! table in the paper's scheme too. A solute moved on the lattice.
//!
//! Version 1 has no second clock, regions or `1 - phi` at all. Its scalars have collided, and its `phi`
//! is the heavier fluid's share. Its flow keeps its sources even between equal fluids.

use super::header::{Header, Version};
use super::initial::visit;
use super::saved::Contents;
use crate::Flow;
use crate::cpu::Real;
use crate::engine::Engine;
use crate::lattices::{Slots, required};
use crate::model::bubble::Cushion;
use crate::model::{Carried, Form, sheet};

/// The ratios of the densities from which version 2 kept the light fluid's regions, and `1 - phi`.
const REGIONS_FROM: f64 = 2.0;
const AMBIENT_ABOVE: f64 = 5.0;

impl<T: Real> Engine<T> {
    fn had_another_table(&self) -> bool {
        let are_equal = matches!(&self.setup.flow, Flow::Solved(flow) if flow.drop == flow.ambient);
        are_equal && self.block.laws.form == Form::Paper
    }

    /// What a cell of an earlier version holds.
    pub(super) fn earlier_contents(&self, header: &Header) -> Contents {
        let (laws, dimension) = (&self.block.laws, self.block.grid.dimension);
        let table = match self.had_another_table() {
            true => laws.tables.flow.slots,
            false => laws.flow_table().slots,
        };
        let count = self.block.footprint.flow.count;
        let [carried, state] = [table.carried, table.state].map(|slots| dimension + slots);
        let is_plain = laws.form == Form::Prescribed || !laws.has_interface();
        let (contrast, are_drops) = (laws.mixture.contrast(), laws.bubbles.are_drops);
        let mut contents = Contents {
            kept_flow: match self.had_another_table() {
                true => dimension + 1,
                false => count,
            },
            has_stretch: false,
            lattice_solute: Some(self.block.footprint.scalar),
            ..self.contents()
        };
        if header.version() == Version::First {
            contents.has_ambient = false;
            contents.lattice_solute = Some(laws.scalar_table.slots.state);
            contents.regions = [false; 2];
            if !is_plain {
                (contents.counted_as_flow, contents.flow) = (carried, state);
            }
            return contents;
        }
        let pushes = laws.bubbles.have_pressure() && contrast >= REGIONS_FROM;
        contents.has_ambient = are_drops && contrast > AMBIENT_ABOVE;
        contents.regions = [
            contents.has_ambient || pushes && are_drops || laws.blends || laws.has_films,
            pushes && !are_drops,
        ];
        let saved = [carried, state, state + dimension]
            .into_iter()
            .find(|&slots| !is_plain && slots as u64 == header.extent[3]);
        contents.flow = saved.unwrap_or(count);
        contents.counted_as_flow = contents.flow;
        contents.kept_flow = contents.kept_flow.min(contents.flow);
        contents
    }

    /// Makes a restored state today's, and ready. Collective.
    pub fn upgrade(&mut self, header: &Header) {
        if header.version() == Version::Current {
            return self.make_ready();
        }
        if header.version() == Version::First && self.block.laws.bubbles.are_drops {
            self.invert_phase();
        }
        if !self.earlier_contents(header).has_ambient {
            self.derive_ambient();
        }
        if let Some(slot) = self
            .block
            .laws
            .flow_table()
            .slots
            .kept
            .filter(|_| self.had_another_table())
        {
            let slot = self.block.footprint.flow.state + slot;
            let Ok(()) = visit(&self.block, [&mut self.flow.records], |place, lines| {
                lines[0].set(slot, place[0], 1.0);
                Ok::<_, std::convert::Infallible>(())
            });
        }
        if let Some(interface) = &mut self.interface {
            let drops = interface.markers.iter_mut().map(|marker| &mut marker.drops);
            let regions = drops.chain([&mut interface.pockets]);
            (regions.flat_map(|regions| &mut regions.members))
                .for_each(|region| region.cushion = Cushion::default());
        }
        self.clock.forget_survey();
        self.make_ready();
        self.derive_solvent();
        if self.block.laws.has_junctions() {
            self.balance_pressure();
            self.hand_over_pressure();
            self.make_ready();
        }
    }

    /// Turns the heavier fluid's share after collision into a lighter drop's.
    fn invert_phase(&mut self) {
        let first = self.interface.iter_mut().map(|all| &mut all.markers[0]);
        let phase = first.filter_map(|marker| marker.scalars[Carried::Phase as usize].as_mut());
        let Ok(()) = visit(&self.block, phase, |[x, ..], lines| {
            for cells in lines {
                for slot in 0..cells.shape.slots {
                    let whole = f64::from(slot == Slots::VALUE);
                    cells.set(slot, x, whole - cells.read().get(slot, x));
                }
            }
            Ok::<_, std::convert::Infallible>(())
        });
        for face in &mut self.open.faces {
            for memory in face.cells.iter_mut().map(|cell| &mut cell.memory) {
                let phi = &mut memory.scalars[Carried::Phase as usize];
                *phi = memory.volume - *phi;
            }
        }
    }

    /// Gives a solute its solvent. The cells hold all of its past, so each layer is fully grown.
    fn derive_solvent(&mut self) {
        let (Some(solute), Some(interface)) = (self.block.laws.solute, &mut self.interface) else {
            return;
        };
        let (block, grid) = (&self.block, &self.block.grid);
        let mut solvent = interface.markers[0].scalars[Carried::Solvent as usize].take();
        let Ok(()) = visit(block, &mut solvent, |place @ [x, ..], lines| {
            let phi = (interface.phase().line(grid.line_of(place))).get(Slots::VALUE, x);
            lines[0].set(Slots::VALUE, x, solute.room(phi));
            Ok::<_, std::convert::Infallible>(())
        });
        interface.markers[0].scalars[Carried::Solvent as usize] = solvent;
        for marker in &mut interface.markers {
            let [Some(phase), _, _, _, thickness, ..] = &mut marker.scalars else {
                continue;
            };
            let Ok(()) = visit(block, thickness, |place @ [x, ..], lines| {
                let phi = phase.line(grid.line_of(place)).get(Slots::VALUE, x);
                lines[0].set(Slots::VALUE, x, sheet(phi, 1.0 - phi).max(0.0));
                Ok::<_, std::convert::Infallible>(())
            });
        }
    }

    /// Gives each marker `1 - phi`, with the rest of the flow's flux.
    fn derive_ambient(&mut self) {
        let (block, flow) = (&self.block, &self.flow.records);
        let (table, steps) = (block.laws.scalar_table.slots, self.clock.interval_steps());
        let fluxes = if steps == 0 {
            table.first
        } else {
            table.raw_first
        };
        for marker in self.interface.iter_mut().flat_map(|all| &mut all.markers) {
            let [Some(phase), .., Some(ambient)] = &mut marker.scalars else {
                continue;
            };
            let Ok(()) = visit(block, [ambient], |place @ [x, ..], lines| {
                let line = block.grid.line_of(place);
                let phi = phase.line(line);
                lines[0].set(Slots::VALUE, x, 1.0 - phi.get(Slots::VALUE, x));
                for (axis, slot) in fluxes[..block.grid.dimension].iter().enumerate() {
                    let whole = steps as f64 * flow.line(line).get(axis, x);
                    lines[0].set(required(*slot), x, whole - phi.get(required(*slot), x));
                }
                Ok::<_, std::convert::Infallible>(())
            });
        }
    }
}
