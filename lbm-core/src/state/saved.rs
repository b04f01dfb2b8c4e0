//! The state as bytes, which do not depend on the threads, the ranks or the vector width.
//!
//! A header comes first, and then the tables of regions and films. Then come the cells, x varying
//! fastest, each with the flow's slots, each marker's scalars, and its number in each set of regions
//! plus 1. Last, for each open face, comes what each of its cells remembers. Values are
//! little-endian, and those of solid cells are 0.
//!
//! Version 1 has no mark, second clock, regions or `1 - phi`. Its scalars have collided, and its
//! `phi` is the heavier fluid's share. Its flow has no drift, and keeps its sources even between
//! equal fluids.

use std::io::{self, ErrorKind};
use std::ops::Range;

use bytemuck::{bytes_of, bytes_of_mut, cast_slice};

use super::header::{Extent, FirstHeader, Header, MARK};
use super::tables::{self, damaged};
use crate::cpu::{FaceMemory, InterfaceArrays, Real, Regions};
use crate::engine::Engine;
use crate::geometry::{Line, NOWHERE};
use crate::lattices::Slots;
use crate::model::{Carried, Form};

const _: () = assert!(
    cfg!(target_endian = "little"),
    "saved states are little-endian"
);

pub(crate) type ReadAt<'a> = &'a mut dyn FnMut(u64, &mut [u8]) -> io::Result<()>;
pub(crate) type WriteAt<'a> = &'a mut dyn FnMut(u64, &[u8]) -> io::Result<()>;

/// Where one version keeps what.
struct Format {
    header_bytes: usize,
    /// The flow's slots that are kept, and where each scalar's lie among a cell's values.
    flow: usize,
    scalars: Vec<(usize, Carried, Range<usize>)>,
    /// The same for the territory of each marker's drops, or else of the ambient fluid.
    territories: Vec<(Option<usize>, usize)>,
    /// The values in a cell, and how many of them the extent counts as the flow's.
    cell_values: usize,
    counted_as_flow: usize,
}

fn regions_of<T>(interface: &InterfaceArrays<T>, marker: Option<usize>) -> &Regions {
    marker.map_or(&interface.pockets, |marker| {
        &interface.markers[marker].drops
    })
}

impl<T: Real> Engine<T> {
    fn tables(&self) -> Vec<u64> {
        self.interface
            .as_ref()
            .map(tables::write)
            .unwrap_or_default()
    }

    fn format(&self, is_current: bool) -> Format {
        let (laws, slots) = (&self.block.laws, self.block.footprint.flow);
        let table = laws.flow_table().slots;
        let flow = slots.drift.filter(|_| !is_current).unwrap_or(slots.count);
        let (counted_as_flow, mut end) = match laws.form {
            _ if is_current || laws.form == Form::Prescribed || !laws.has_interface() => {
                (flow, flow)
            }
            _ => (slots.state + table.carried, slots.state + table.state),
        };
        let markers = self
            .interface
            .as_ref()
            .map_or(&[][..], |interface| &interface.markers);
        let mut scalars = Vec::new();
        for (number, marker) in markers.iter().enumerate() {
            for (carried, array) in Carried::ALL
                .into_iter()
                .filter_map(|c| Some((c, marker.scalar(c)?)))
            {
                let count = match carried {
                    Carried::Solute if !is_current => carried.table(laws.tables).slots.state,
                    Carried::Ambient if !is_current => continue,
                    _ => array.shape.slots,
                };
                scalars.push((number, carried, end..end + count));
                end += count;
            }
        }
        let [of_drops, of_ambient] = laws.follows_regions().map(|follows| follows && is_current);
        let sets = (0..markers.len())
            .filter(|_| of_drops)
            .map(Some)
            .chain(of_ambient.then_some(None));
        let territories: Vec<_> = sets.zip(end..).collect();
        Format {
            header_bytes: match is_current {
                true => size_of::<Header>() + size_of_val(&self.tables()[..]),
                false => size_of::<FirstHeader>(),
            },
            cell_values: end + territories.len(),
            scalars,
            territories,
            flow,
            counted_as_flow,
        }
    }

    fn extent(&self, format: &Format) -> Extent {
        let ([x, y, z], flow) = (self.setup.cells, format.counted_as_flow);
        let face_cells = self
            .open
            .faces
            .iter()
            .map(|face| face.geometry.whole_cells())
            .sum();
        [
            x,
            y,
            z,
            flow,
            format.cell_values - flow,
            size_of::<T>(),
            face_cells,
        ]
        .map(|count| count as u64)
    }

    /// Each of the block's lines, with its number and the offset of its first cell.
    fn saved_lines(&self, format: &Format) -> Vec<(Line, usize, u64)> {
        let (grid, cells) = (&self.block.grid, self.setup.cells);
        let saved = |index| {
            let line @ [row, layer] = grid.place_of_own_line(index);
            let [x, y, z] = grid.global([0, row, layer]);
            let before = (x + cells[0] * (y + cells[1] * z)) * format.cell_values * size_of::<T>();
            (
                line,
                grid.line_of([0, row, layer]),
                (format.header_bytes + before) as u64,
            )
        };
        (0..grid.own_lines()).map(saved).collect()
    }

    /// Where each open face starts, and then where the last ends.
    fn face_offsets(&self, format: &Format) -> Vec<u64> {
        let values = self.setup.cells.iter().product::<usize>() * format.cell_values;
        let mut offsets = vec![(format.header_bytes + values * size_of::<T>()) as u64];
        for (index, face) in self.open.faces.iter().enumerate() {
            offsets.push(
                offsets[index] + (face.geometry.whole_cells() * size_of::<FaceMemory>()) as u64,
            );
        }
        offsets
    }

    pub fn saved_bytes(&self, is_current: bool) -> u64 {
        self.face_offsets(&self.format(is_current))[self.open.faces.len()]
    }

    pub fn save(&self, write_at: WriteAt) -> io::Result<()> {
        let (grid, format) = (&self.block.grid, self.format(true));
        if self.block.ranks.rank() == 0 {
            let tables = self.tables();
            let header = Header {
                mark: MARK,
                clock: self.clock,
                pressure_offset: self.open.pressure_offset,
                steepness: self.setup.steepness(),
                exact_walls: self.setup.exact_walls.into(),
                words: tables.len() as u64,
                extent: self.extent(&format),
            };
            write_at(0, &[bytes_of(&header), cast_slice(&tables)].concat())?;
        }
        // Only the last step of an interval leaves a drift.
        let stale = (self.block.footprint.flow.drift).filter(|_| !self.clock.interval_is_over());
        let (xs, stride) = (0..grid.axes[0].own as isize, format.cell_values);
        let mut bytes = vec![0; xs.len() * stride * size_of::<T>()];
        let mut owners = vec![NOWHERE; xs.len()];
        for (line, number, offset) in self.saved_lines(&format) {
            (self.flow.records.line(number)).pack(
                0..stale.unwrap_or(format.flow),
                xs.clone(),
                &mut bytes,
                stride,
            );
            if let Some(interface) = &self.interface {
                for (marker, carried, values) in &format.scalars {
                    let to = &mut bytes[values.start * size_of::<T>()..];
                    if let Some(array) = interface.markers[*marker].scalar(*carried) {
                        array
                            .line(number)
                            .pack(0..values.len(), xs.clone(), to, stride);
                    }
                }
                for &(marker, place) in &format.territories {
                    regions_of(interface, marker)
                        .territory
                        .expand(number, &mut owners);
                    for (owner, cell) in
                        owners.iter().zip(bytes.chunks_mut(stride * size_of::<T>()))
                    {
                        let value = T::of(owner.wrapping_add(1).into());
                        cell[place * size_of::<T>()..][..size_of::<T>()]
                            .copy_from_slice(bytes_of(&value));
                    }
                }
            }
            let cells = bytes
                .chunks_mut(stride * size_of::<T>())
                .zip(self.block.terrain.own_solids(grid, line));
            cells
                .filter(|(_, solid)| **solid)
                .for_each(|(cell, _)| cell.fill(0));
            write_at(offset, &bytes)?;
        }
        for (face, start) in self.open.faces.iter().zip(self.face_offsets(&format)) {
            for (index, number) in face.geometry.own_cells(grid) {
                let memory =
                    number.map_or_else(FaceMemory::default, |number| face.cells[number].memory);
                write_at(
                    start + (index * size_of::<FaceMemory>()) as u64,
                    bytes_of(&memory),
                )?;
            }
        }
        Ok(())
    }

    /// Fills an empty engine, which must then be made ready.
    pub fn restore(&mut self, header: &Header, read_at: ReadAt) -> io::Result<()> {
        let (is_current, words) = (header.is_current(), header.read_tables(read_at)?);
        if let Some(interface) = self.interface.as_mut().filter(|_| !words.is_empty()) {
            tables::read(&self.block, interface, &words)?;
        }
        let format = self.format(is_current);
        if header.extent != self.extent(&format) {
            let problem = "the saved state is of another grid, precision or set of fields";
            return Err(io::Error::new(ErrorKind::InvalidData, problem));
        }
        (self.clock, self.open.pressure_offset) = (header.clock, header.pressure_offset);
        let (xs, stride) = (0..self.block.grid.axes[0].own as isize, format.cell_values);
        let mut bytes = vec![0; xs.len() * stride * size_of::<T>()];
        for (_, number, offset) in self.saved_lines(&format) {
            read_at(offset, &mut bytes)?;
            (self.flow.records.line_mut(number)).unpack(0..format.flow, xs.clone(), &bytes, stride);
            let Some(interface) = &mut self.interface else {
                continue;
            };
            for (marker, carried, values) in &format.scalars {
                let from = &bytes[values.start * size_of::<T>()..];
                if let Some(array) = &mut interface.markers[*marker].scalars[*carried as usize] {
                    array
                        .line_mut(number)
                        .unpack(0..values.len(), xs.clone(), from, stride);
                }
            }
            for &(marker, place) in &format.territories {
                let regions = marker.map_or(&mut interface.pockets, |marker| {
                    &mut interface.markers[marker].drops
                });
                let owner = |cell: &[u8]| {
                    let value: T = bytemuck::pod_read_unaligned(
                        &cell[place * size_of::<T>()..][..size_of::<T>()],
                    );
                    let value = value.into() as u32;
                    (value as usize <= regions.members.len()).then(|| value.wrapping_sub(1))
                };
                let owners: Option<Vec<_>> =
                    bytes.chunks(stride * size_of::<T>()).map(owner).collect();
                regions.territory.set(number, &owners.ok_or_else(damaged)?);
            }
        }
        let is_inverted = !is_current && self.block.laws.bubbles.are_drops;
        if is_inverted {
            self.invert_phase();
        }
        let offsets = self.face_offsets(&format);
        // A state may have been saved when all the streams of an inlet shared one marker.
        let fed = self.open.fed_markers();
        if (self.interface.as_mut()).is_some_and(|arrays| !arrays.add_markers(&self.block, fed)) {
            return Err(ErrorKind::OutOfMemory.into());
        }
        for (face, start) in self.open.faces.iter_mut().zip(offsets) {
            for (index, number) in face.geometry.own_cells(&self.block.grid) {
                let mut memory = FaceMemory::default();
                read_at(
                    start + (index * size_of::<FaceMemory>()) as u64,
                    bytes_of_mut(&mut memory),
                )?;
                if is_inverted {
                    let phi = &mut memory.scalars[Carried::Phase as usize];
                    *phi = memory.volume - *phi;
                }
                if let Some(number) = number {
                    face.cells[number].memory = memory;
                }
            }
        }
        Ok(())
    }

    /// Turns the heavier fluid's share after collision into a lighter drop's.
    fn invert_phase(&mut self) {
        let Some([Some(phase), .., ambient]) = self
            .interface
            .as_mut()
            .map(|all| &mut all.markers[0].scalars)
        else {
            return;
        };
        let block = &self.block;
        if let Some(ambient) = ambient {
            ambient.values_mut().copy_from_slice(phase.values_mut());
        }
        block.for_own_lines(phase, |_, [row, layer], mut cells| {
            let xs = (0..block.grid.axes[0].own as isize)
                .filter(|&x| !block.terrain.is_solid([x, row, layer]));
            for (x, slot) in
                xs.flat_map(|x| (0..block.footprint.scalars[0]).map(move |slot| (x, slot)))
            {
                cells.set(
                    slot,
                    x,
                    f64::from(slot == Slots::VALUE) - cells.read().get(slot, x),
                );
            }
        });
    }
}
