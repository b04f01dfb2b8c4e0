//! The jobs of pushing a row, and what they will read next.

use std::cell::Cell;

use super::ring::Populations;
use super::survey::Entry;
use super::{Line, Sweep, flow_lead};
use crate::grid::{HALO, Parts, Row};
use crate::kernels::Push;
use crate::lanes::Real;
use crate::physics::Model;
use crate::walls::{Links, RowWalls};

impl<'a, T: Real> Sweep<'a, T> {
    /// The state of the chunk beside a row, which must have a neighbour on that side.
    #[inline(always)]
    fn halo(&self, row: Row, parts: Parts<'a, T>, side: usize) -> Parts<'a, T> {
        let store = self.step.store;
        match self.strip.neighbours[side].filter(|_| self.strip.outboxes[side]) {
            Some(strip) => store.outbox(Row { strip, ..row }, 1 - side, self.step.parity),
            None => store.chunk(parts, [self.strip.chunks, 1][side]),
        }
    }

    /// Takes the next slots for a row's populations, and gives the job of filling some chunks of them.
    #[inline(always)]
    pub fn push(
        &self,
        populations: &mut Populations,
        line @ [row, layer]: Line,
        chunks: fn(&Entry) -> u64,
        links: impl Fn(&RowWalls) -> &Links,
    ) -> Push<'a, T> {
        let linked = self.grid.dimension == 2
            && layer > self.task.layers.start - HALO as isize
            && !links(self.step.walls.row(self.survey.at([row, layer - 1]).row)).is_empty();
        let (entry, targets) = (self.survey.at(line), populations.advance(linked));
        let chunks = chunks(entry);
        if chunks == 0 {
            return Push::default();
        }
        let parts = self.step.store.parts(entry.row, entry.home);
        let halo = |side| match chunks & self.strip.halo_chunk(side) {
            0 => Parts::default(),
            _ => self.halo(entry.row, parts, side),
        };
        Push {
            row: parts,
            halos: [halo(0), halo(1)],
            width: self.strip.width,
            targets,
            chunks,
            active: entry.reach,
            elapsed: self.step.elapsed,
        }
    }

    /// The row that the stage with this lead reaches after `line`.
    #[inline(always)]
    fn following(&self, [row, layer]: Line, lead: isize) -> &Entry {
        let (rows, margin) = (
            &self.task.rows,
            lead * isize::from(self.grid.dimension == 3),
        );
        self.survey.at(if row + 1 < rows.end + margin {
            [row + 1, layer]
        } else {
            let last_layer = self.task.layers.end + lead - 1;
            [rows.start - margin, (layer + 1).min(last_layer)]
        })
    }

    /// Asks for one part of the outboxes that some chunks of a row read and write.
    #[inline(always)]
    fn expect_outboxes(&self, row: Row, chunks: u64, part: fn(Parts<T>) -> &[Cell<T>]) {
        let store = self.step.store;
        for side in 0..2 {
            if self.strip.outboxes[side] && chunks & self.strip.halo_chunk(side) != 0 {
                (store.kernels.prefetch)(part(self.halo(row, Parts::default(), side)));
                (store.kernels.prefetch)(part(store.outbox(row, side, 1 - self.step.parity)));
            }
        }
    }

    /// Tells the kernels what the phase's push after that of `line` reads.
    #[inline(always)]
    pub fn expect_phase(&self, line: Line) {
        let (entry, store) = (self.following(line, 3), self.step.store);
        let own = entry.active & self.strip.all_chunks();
        let (mut velocity, mut interface): (&[_], &[_]) = (&[], &[]);
        if own != 0 {
            self.expect_outboxes(entry.row, entry.active, |parts| parts.interface);
            let row = store.parts(entry.row, entry.home);
            (velocity, interface) = (row.flow, store.span(row, own).interface);
        }
        self.context.next_interface.set(interface);
        if !self.flow_is_fetched_for_phase() {
            self.context.next_velocity.set(velocity);
        }
    }

    /// In 2D the rows between the two pushes are few enough to wait in cache.
    #[inline(always)]
    fn flow_is_fetched_for_phase(&self) -> bool {
        self.grid.dimension == 2 && self.step.physics.model != Model::Prescribed
    }

    /// The same for the flow's push.
    #[inline(always)]
    pub fn expect_flow(&self, [row, layer]: Line) {
        let lead = flow_lead(self.step.physics);
        let entry = match self.flow_is_fetched_for_phase() {
            true => self.following([row, layer + 3 - lead], 3),
            false => self.following([row, layer], lead),
        };
        self.expect_outboxes(entry.row, entry.chunks, |parts| parts.flow);
        let parts = self.step.store.parts(entry.row, entry.home);
        self.context.next_flow.set(parts.flow);
    }
}
