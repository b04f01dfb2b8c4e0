//! Writing and reading the state outside a step.

mod check;
mod fields;
mod head;
pub(crate) mod header;
mod impulse;
mod initial;
mod poisson;
mod pressure;
pub(crate) mod saved;
mod seeds;
mod tables;
mod upgrade;
