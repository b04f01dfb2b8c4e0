//! Fields that are given as arrays: in a `.npy` file, or attached to the case.

use std::io::{self, BufReader, Read};

use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::Domain;
use super::solids::file::{flawed, open};
use crate::error::Checked;
use crate::formula::{Formula, Sampled, Variable};
use crate::input::{Entry, Value, is_array_path};
use crate::solids::{Flaw, npy_header};
use crate::wording::{joined, shortened};

pub(super) fn is_array(entry: &Entry) -> bool {
    matches!(entry.node.value, Value::Array(_)) || entry.text().is_some_and(is_array_path)
}

impl Domain {
    /// An array with a value for each cell, or else a formula.
    pub(super) fn field(&self, entry: &Entry, variables: &[Variable]) -> Checked<Formula> {
        match is_array(entry) {
            true => Ok(self.components(entry, None)?.remove(0)),
            false => entry.formula(variables),
        }
    }

    /// An array with a vector for each cell.
    pub(super) fn vector_field(&self, entry: &Entry) -> Checked<Vec<Formula>> {
        self.components(entry, Some(self.dimension()))
    }

    fn components(&self, entry: &Entry, last_axis: Option<usize>) -> Checked<Vec<Formula>> {
        let values = match &entry.node.value {
            Value::Array(npy) => self.decode(&npy[..], npy.len() as u64, last_axis),
            _ => {
                let (file, length) = open(entry)?;
                self.decode(BufReader::new(file), length, last_axis)
            }
        };
        let component = |values: &[f64]| {
            Formula::sampled(Sampled {
                cells: self.cells,
                cell_size: self.cell_size,
                values: values.into(),
            })
        };
        let values = values.map_err(|flaw| flawed(entry, flaw))?;
        let components = values.chunks(self.cell_count());
        Ok(components.map(component).collect())
    }

    /// The values in Fortran order.
    fn decode(
        &self,
        mut npy: impl Read,
        length: u64,
        last_axis: Option<usize>,
    ) -> Result<Vec<f64>, Flaw> {
        let header = npy_header(&mut npy).map_err(damaged)?;
        let cells = self.cells.into_iter().take(self.dimension());
        let shape: Vec<_> = cells.chain(last_axis).collect();
        if !(header.shape().iter().copied()).eq(shape.iter().map(|&side| side as u64)) {
            let (given, wanted) = (joined(header.shape(), ", "), joined(&shape, ", "));
            return Err(Flaw::new(
                format!("has the shape ({given}), but needs ({wanted})"),
                "an array has the shape of `domain.cells`, and a vector's component comes last",
            ));
        }
        if header.len() > length {
            return Err(damaged(io::ErrorKind::UnexpectedEof.into()));
        }
        let order = header.order();
        let values = numbers(NpyFile::with_header(header, npy))?;
        let values = match order {
            Order::Fortran => values,
            Order::C => in_fortran_order(&values, &shape),
        };
        match values.iter().position(|value| !value.is_finite()) {
            Some(place) => {
                let index = joined(fortran_index(place, &shape), ", ");
                let complaint = format!("holds {} at [{index}]", values[place]);
                Err(Flaw::new(complaint, "every value must be finite"))
            }
            None => Ok(values),
        }
    }
}

pub(super) fn numbers(file: NpyFile<impl Read>) -> Result<Vec<f64>, Flaw> {
    fn read<T: Deserialize>(
        file: NpyFile<impl Read>,
        number: fn(T) -> f64,
    ) -> io::Result<Vec<f64>> {
        let values = file.data().map_err(io::Error::other)?;
        values.map(|value| value.map(number)).collect()
    }
    let kind = match file.dtype() {
        DType::Plain(code) => Some((code.type_char(), code.size_field())),
        _ => None,
    };
    let values = match kind {
        Some((TypeChar::Float, 8)) => read::<f64>(file, f64::from),
        Some((TypeChar::Float, 4)) => read::<f32>(file, f64::from),
        Some((TypeChar::Int, 8)) => read::<i64>(file, |value| value as f64),
        Some((TypeChar::Int, 4)) => read::<i32>(file, f64::from),
        Some((TypeChar::Int, 2)) => read::<i16>(file, f64::from),
        Some((TypeChar::Int, 1)) => read::<i8>(file, f64::from),
        Some((TypeChar::Uint, 8)) => read::<u64>(file, |value| value as f64),
        Some((TypeChar::Uint, 4)) => read::<u32>(file, f64::from),
        Some((TypeChar::Uint, 2)) => read::<u16>(file, f64::from),
        Some((TypeChar::Uint, 1)) => read::<u8>(file, f64::from),
        Some((TypeChar::Bool, _)) => {
            let help = "a `distance` is negative inside; from a mask, take the difference of the \
                        distance transforms of its outside and its inside";
            return Err(Flaw::new("holds true and false, not numbers", help));
        }
        _ => {
            let kind = shortened(&file.dtype().descr());
            let complaint = format!("holds values of the type {kind}");
            return Err(Flaw::new(
                complaint,
                "save integers, or floats of 32 or 64 bits",
            ));
        }
    };
    values.map_err(damaged)
}

fn fortran_index(place: usize, shape: &[usize]) -> impl Iterator<Item = usize> {
    shape.iter().scan(place, |rest, &side| {
        let index = *rest % side;
        *rest /= side;
        Some(index)
    })
}

fn in_fortran_order(values: &[f64], shape: &[usize]) -> Vec<f64> {
    let in_c_order = |place| {
        (fortran_index(place, shape).zip(shape)).fold(0, |sum, (index, side)| sum * side + index)
    };
    Vec::from_iter((0..values.len()).map(|place| values[in_c_order(place)]))
}

fn damaged(error: io::Error) -> Flaw {
    let cause = shortened(&error.to_string());
    let complaint = format!("is not a whole .npy file: {cause}");
    Flaw::new(complaint, "save it again, with `numpy.save`")
}
