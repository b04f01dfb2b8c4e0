//! Numbers and titles with the names of their units, where the case gives those.

use lbm_cases::{Case, Dimension};

use crate::number::rounded;

/// Such as "0.112 m/s".
pub fn with_unit(case: &Case, value: f64, dimension: Dimension) -> String {
    match case.unit_name(dimension) {
        Some(unit) => format!("{} {unit}", rounded(value, 4)),
        None => rounded(value, 4),
    }
}

/// Such as "speed (m/s)".
pub fn title(case: &Case, name: &str, dimension: Dimension) -> String {
    match case.unit_name(dimension) {
        Some(unit) => format!("{name} ({unit})"),
        None => name.into(),
    }
}
