//! Case files for the lbm solver: reading, checking, units and the built-in examples.
//!
//! ```
//! use lbm_cases::Case;
//!
//! let case = Case::load("sheared_drop", &["R=8", "run.steps=100"])?;
//! assert_eq!(case.setup().cells, [192, 64, 1]);
//! assert_eq!(case.steps(), 100);
//! # Ok::<(), lbm_cases::CaseError>(())
//! ```

mod advice;
mod case;
mod document;
mod domain;
mod error;
pub mod exact;
mod examples;
mod formula;
mod geometry;
mod grid;
mod input;
mod interrupt;
mod keys;
mod lattice;
mod launch;
mod memory;
mod model;
mod npy;
mod physics;
mod refine;
mod schedule;
mod shortlist;
mod solids;
mod survey;
mod units;
mod wording;

pub use advice::Section;
pub use case::Case;
pub use error::CaseError;
pub use examples::Example;
pub use input::Attachments;
pub use interrupt::interruptible;
pub use launch::Launch;
pub use model::Dimension;
pub use schedule::{Interval, Output, Steady};
pub use survey::Probe;
pub use units::Units;
