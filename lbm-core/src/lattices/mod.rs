//! The lattices. Each is a file of velocities and moment tables, and one line at the end of this one.

mod tables;
#[cfg(test)]
mod tests;

use std::fmt;

pub(crate) use tables::*;

use crate::number::Number;

/// A velocity set with its moment tables.
#[derive(Clone, Copy)]
pub struct Lattice {
    name: &'static str,
    dimension: usize,
    pub(crate) tables: &'static Tables,
}

impl Lattice {
    /// Its name, such as `"D2Q9"`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// 2 or 3.
    pub fn dimension(self) -> usize {
        self.dimension
    }
}

impl PartialEq for Lattice {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Lattice {}

impl fmt::Debug for Lattice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

/// Unit tests simulate on D2Q5 alone, so their build leaves out the other kernels and saves minutes.
/// `LBM_SLIM=plane` keeps only D2Q9.
const fn has_kernels(name: &str) -> bool {
    match option_env!("LBM_SLIM") {
        _ if cfg!(test) => matches!(name.as_bytes(), b"D2Q5"),
        Some(slim) if matches!(slim.as_bytes(), b"plane") => matches!(name.as_bytes(), b"D2Q9"),
        _ => true,
    }
}

macro_rules! register {
    ($($(#[$only:meta])? $name:ident in $file:ident, $dimension:literal;)*) => {
        $($(#[$only])? pub(crate) mod $file;)*

        impl Lattice {
            $(
                $(#[$only])?
                #[doc = concat!("The ", stringify!($name), " lattice.")]
                pub const $name: Self = {
                    use $file::{ExactFlow, Flow, PaperScalars, PressureFlow, Scalars};
                    let tables = &const {
                        Tables {
                            flow: Table::of::<$dimension, Flow>(),
                            exact_flow: Table::of::<$dimension, ExactFlow>(),
                            pressure_flow: Table::of::<$dimension, PressureFlow>(),
                            scalars: Table::of::<$dimension, Scalars>(),
                            paper_scalars: Table::of::<$dimension, PaperScalars>(),
                        }
                    };
                    Self { name: stringify!($name), dimension: $dimension, tables }
                };
            )*

            /// Every lattice. The first of each dimension is its default.
            pub const ALL: &[Self] = &[$($(#[$only])? Self::$name),*];

            pub(crate) fn build<V: Number, B: FromTables<V>>(self) -> B {
                match self.name {
                    $($(#[$only])? stringify!($name) if const { has_kernels(stringify!($name)) } => {
                        use $file::{ExactFlow, Flow, PaperScalars, PressureFlow, Scalars};
                        B::from_tables::<$dimension, Flow, ExactFlow, PressureFlow, PaperScalars, Scalars>(self.name)
                    })*
                    _ => unreachable!("every lattice is registered"),
                }
            }
        }
    };
}

register! {
    D2Q9 in d2q9, 2;
    D3Q19 in d3q19, 3;
    D3Q27 in d3q27, 3;
    #[cfg(test)] D2Q5 in d2q5, 2;
}
