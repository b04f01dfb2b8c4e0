//! Fields that are given as arrays: in a `.npy` file, or attached to the case.

use std::io::{self, BufReader, Read};

use npyz::Order;

use super::Domain;
use super::solids::file::{flawed, open};
use crate::error::{Checked, Flaw};
use crate::formula::{Formula, Sampled, Variable};
use crate::input::{Entry, Value, is_array_path};
use crate::npy::{Number, npy_header};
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
            Value::Array(npy) => self.decode(&npy[..], last_axis),
            _ => self.decode(BufReader::new(open(entry)?.0), last_axis),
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
    fn decode(&self, mut npy: impl Read, last_axis: Option<usize>) -> Result<Vec<f64>, Flaw> {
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
        let number = Number::of_npy(&header)?;
        if number.is_bool() {
            let help = "a `distance` is negative inside; from a mask, take the difference of the \
                        distance transforms of its outside and its inside";
            return Err(Flaw::new("holds true and false, not numbers", help));
        }
        let values = number.read(npy, shape.iter().product()).map_err(damaged)?;
        let values = match header.order() {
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
