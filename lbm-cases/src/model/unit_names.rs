//! What results are measured in, and the names that a case gives its units.

use crate::error::Checked;
use crate::input::{Entry, Table};

/// The kind of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// A pure number.
    Number,
    /// A position or a size.
    Length,
    /// A duration.
    Time,
    /// One over a time.
    Rate,
    /// A length over a time.
    Speed,
    /// Of an interface, so a length in a plane case.
    Area,
    /// An area in a plane case.
    Volume,
    /// A length squared.
    Permeability,
    /// Or a stress, or a modulus.
    Pressure,
    /// A force over a length.
    Tension,
    /// A pressure times a time.
    Viscosity,
    /// Coverage over a length: the field `surfactant`.
    Surfactant,
    /// An amount over a length cubed.
    Concentration,
    /// Of dissolved surfactant; over a length in a plane case.
    Amount,
}

/// The keys of `domain.units`.
const BASE_UNITS: [&str; 4] = ["mass", "amount", "length", "time"];
const SI: [&str; 4] = ["kg", "mol", "m", "s"];
const LONGEST_NAME: usize = 12;

/// In the order of [`BASE_UNITS`].
#[derive(Clone, Default)]
pub(crate) struct UnitNames([Option<String>; 4]);

impl UnitNames {
    pub fn read(root: &Table, is_physical: bool) -> Checked<Self> {
        let domain = root.table("domain", crate::keys::DOMAIN)?;
        if !is_physical {
            domain.unread(&["units"], "without `domain.size`, in lattice units")?;
        }
        let Some(entry) = domain.get("units") else {
            return Ok(Self::default());
        };
        if entry.text().is_some() {
            let systems = [("SI", SI), ("CGS", ["g", "mol", "cm", "s"])];
            return Ok(Self(entry.choice(&systems)?.map(|name| Some(name.into()))));
        }
        let table = entry.table(&BASE_UNITS)?;
        let mut names = Self::default();
        for (name, key) in names.0.iter_mut().zip(BASE_UNITS) {
            *name = table.optional(key, read_name)?;
        }
        Ok(names)
    }

    /// `None` for a pure number, or if it is made of a unit that has no name. `body` is 2 or 3.
    pub fn of(&self, dimension: Dimension, body: i32) -> Option<String> {
        use Dimension::*;
        let powers = match dimension {
            Number => return None,
            Length => [0, 0, 1, 0],
            Time => [0, 0, 0, 1],
            Rate => [0, 0, 0, -1],
            Speed => [0, 0, 1, -1],
            Area => [0, 0, body - 1, 0],
            Volume => [0, 0, body, 0],
            Permeability => [0, 0, 2, 0],
            Pressure => [1, 0, -1, -2],
            Tension => [1, 0, 0, -2],
            Viscosity => [1, 0, -1, -1],
            Surfactant => [0, 0, -1, 0],
            Concentration => [0, 1, -3, 0],
            Amount => [0, 1, body - 3, 0],
        };
        let is_si = [0, 2, 3]
            .iter()
            .all(|&i| self.0[i].as_deref() == Some(SI[i]));
        match dimension {
            Pressure if is_si => return Some("Pa".into()),
            Tension if is_si => return Some("N/m".into()),
            Viscosity if is_si => return Some("Pa s".into()),
            _ => {}
        }
        let factors = |sign: i32| {
            let used = (self.0.iter().zip(powers)).filter(|(_, power)| power.signum() == sign);
            let raised = used.map(|(name, power)| {
                Some(name.clone()? + ["", "²", "³"][power.unsigned_abs() as usize - 1])
            });
            raised.collect::<Option<Vec<_>>>()
        };
        let above = Some(factors(1)?.join(" ")).filter(|above| !above.is_empty());
        let above = above.unwrap_or("1".into());
        Some(match &factors(-1)?[..] {
            [] => above,
            [below] => format!("{above}/{below}"),
            below => format!("{above}/({})", below.join(" ")),
        })
    }
}

fn read_name(entry: &Entry) -> Checked<String> {
    let is_name = |text: &&str| {
        (1..=LONGEST_NAME).contains(&text.chars().count()) && !text.contains(char::is_control)
    };
    entry.text().filter(is_name).map(Into::into).ok_or_else(|| {
        let complaint = format!("must be a name of 1 to {LONGEST_NAME} letters, such as \"mm\"");
        entry.key.problem(complaint)
    })
}
