//! Which drops of one look became which of the next.
//!
//! The old fragments are moved forwards and the new ones back, to the middle of the time between:
//! the trapezoid rule. Each then votes, with its cells, for the drop of the nearest fragment of the
//! other look. A drop is linked to the one that gets most of its votes, so stray votes do no harm,
//! and the smallest satellite still finds the drop that it came from.
//!
//! A sliver at an open face may be gone by the other look, and would then vote for a mere neighbour.
//! So its vote counts only if it is returned.

use std::collections::{BTreeMap, BTreeSet};

use lbm_core::Vector;
use lbm_core::measure::Fragment;
use rayon::prelude::*;

use super::Followed;
use super::space::{Cloud, Space};

/// Within this many cells of an open face, and half its travel, a fragment may vanish or be new.
const SLIVER: f64 = 2.0;

/// By their places in the two lists of drops.
pub(super) struct Lineage {
    /// What each old drop became.
    pub heirs: Vec<Vec<usize>>,
    /// What each new drop came from.
    pub sources: Vec<Vec<usize>>,
}

impl Lineage {
    pub fn trace(space: &Space, old: &[Followed], new: &[Followed], steps: f64) -> Self {
        let forwards = favourites(space, old, new, steps);
        let backwards = favourites(space, new, old, -steps);
        let heirs = counted(&forwards, &backwards);
        let sources = counted(&backwards, &forwards).map(|(heir, source)| (source, heir));
        let links: BTreeSet<_> = heirs.chain(sources).collect();
        let mut lineage = Self {
            heirs: vec![Vec::new(); old.len()],
            sources: vec![Vec::new(); new.len()],
        };
        for (source, heir) in links {
            lineage.heirs[source].push(heir);
            lineage.sources[heir].push(source);
        }
        lineage
    }

    /// For each new drop, the first of the pieces that it is joined to beyond an outlet, or itself.
    /// Such pieces both touch the outlet, and their forerunner has passed out between them.
    pub fn first_pieces(
        &self,
        space: &Space,
        old: &[Followed],
        new: &[Followed],
        steps: f64,
    ) -> Vec<usize> {
        let mut firsts = Vec::from_iter(0..new.len());
        for (source, heirs) in old.iter().zip(&self.heirs) {
            let is_leaving =
                |&heir: &usize| self.sources[heir].len() == 1 && !new[heir].exits.is_empty();
            let mut leaving = heirs.iter().copied().filter(is_leaving);
            let Some(first) = leaving.next() else {
                continue;
            };
            for heir in leaving {
                let pairs = (new[first].exits.iter())
                    .flat_map(|&start| new[heir].exits.iter().map(move |&end| [start, end]));
                let gap = |&[start, end]: &[Vector; 2]| space.distance_squared(start, end);
                let Some([start, end]) = pairs.min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                    continue;
                };
                let between = space.midpoint(start, end);
                let has_passed = source.marks.iter().any(|mark| {
                    let place = space.within(mark.after(steps));
                    space.distance_squared(place, between).sqrt() < 0.75 * Fragment::TILE as f64
                });
                if has_passed {
                    firsts[heir] = first;
                }
            }
        }
        firsts
    }
}

#[derive(Clone, Copy)]
struct Vote {
    favourite: usize,
    /// Whether some of the voter is certain to be in the box at the other look.
    is_firm: bool,
}

/// The voters whose votes count, each with its favourite.
fn counted(
    votes: &[Option<Vote>],
    replies: &[Option<Vote>],
) -> impl Iterator<Item = (usize, usize)> {
    votes.iter().enumerate().filter_map(|(voter, &vote)| {
        let Vote { favourite, is_firm } = vote?;
        let is_returned = replies[favourite].is_some_and(|reply| reply.favourite == voter);
        (is_firm || is_returned).then_some((voter, favourite))
    })
}

/// Each voter's choice among the `others`, which are `steps` later.
fn favourites(
    space: &Space,
    voters: &[Followed],
    others: &[Followed],
    steps: f64,
) -> Vec<Option<Vote>> {
    let points = (others.iter().enumerate()).flat_map(|(drop, other)| {
        (other.marks.iter()).map(move |mark| (drop, mark.after(-steps / 2.0)))
    });
    let cloud = Cloud::new(space, points);
    let vote = |voter: &Followed| {
        let mut votes = BTreeMap::<usize, u64>::new();
        let mut is_firm = false;
        // Fluid that is outside the box at the other look would vote for a mere neighbour.
        let stays =
            (voter.marks.iter()).filter(|mark| !space.is_beyond_open_face(mark.after(steps)));
        for mark in stays {
            if let Some(drop) = cloud.nearest(mark.after(steps / 2.0)) {
                *votes.entry(drop).or_default() += mark.cells();
            }
            is_firm |= [steps, 1.5 * steps]
                .into_iter()
                .all(|travel| !space.is_near_open_face(mark.after(travel), SLIVER, steps > 0.0));
        }
        let favourite = votes.into_iter().max_by_key(|&(_, cells)| cells)?.0;
        Some(Vote { favourite, is_firm })
    };
    voters.par_iter().map(vote).collect()
}
