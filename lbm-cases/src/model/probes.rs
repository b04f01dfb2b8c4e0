//! `[[probes]]`.

use std::collections::HashSet;

use lbm_core::Vector;

use super::{Domain, keys};
use crate::error::{Checked, Key};
use crate::input::Table;

const LONGEST_NAME: usize = 64;

pub(crate) struct Probe {
    pub name: String,
    /// On the lattice.
    pub position: Vector,
    /// That of its position.
    pub key: Key,
}

pub(super) fn read(root: &Table, domain: &Domain) -> Checked<Vec<Probe>> {
    let mut probes: Vec<Probe> = Vec::new();
    let mut names = HashSet::new();
    for entry in root.tables("probes")? {
        let table = entry.table(keys::PROBE)?;
        let meaning = "each probe a `name` and a `position`";
        let (given, place) = (
            table.required("name", meaning)?,
            table.required("position", meaning)?,
        );
        let name = given.text().unwrap_or_default();
        // Many scripts write their vowels and accents as marks, which continue an identifier.
        let is_plain = |letter: char| {
            letter.is_alphanumeric()
                || unicode_ident::is_xid_continue(letter)
                || "-. ".contains(letter)
        };
        if !(name.starts_with(char::is_alphanumeric) && name.chars().all(is_plain))
            || name.chars().count() > LONGEST_NAME
        {
            return Err(given.key.problem("cannot head a column").help(format!(
                "give a word in quotes, of up to {LONGEST_NAME} letters, digits, spaces and `_-.`, \
                 that starts with a letter or a digit"
            )));
        }
        if !names.insert(name.to_owned()) {
            return Err(given
                .key
                .problem("is that of an earlier probe")
                .help("rename one"));
        }
        let position = place
            .vector(domain.dimension())?
            .map(|x| x / domain.cell_size);
        if (0..3).any(|i| !(-1e-6..=domain.cells[i] as f64 + 1e-6).contains(&position[i])) {
            return Err(place.key.problem("is outside the box").help(
                "the box starts at the origin, and its sides are `domain.size`, or else `domain.cells`",
            ));
        }
        probes.push(Probe {
            name: name.into(),
            position,
            key: place.key,
        });
    }
    Ok(probes)
}
