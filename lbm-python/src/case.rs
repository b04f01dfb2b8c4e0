//! A checked case.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lbm_cases::Attachments;
use lbm_cli::embed;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::exception;
use crate::host::set_up;

#[pyclass(frozen, module = "lbm._native")]
pub struct Case(pub lbm_cases::Case);

type Arrays = BTreeMap<String, PyBackedBytes>;

impl Case {
    fn read(
        py: Python,
        overrides: Vec<String>,
        arrays: Arrays,
        read: impl FnOnce(&[&str], &Attachments) -> Result<lbm_cases::Case, lbm_cases::CaseError>
        + Send
        + 'static,
    ) -> PyResult<Self> {
        let arrays = arrays.into_iter();
        let arrays = arrays.map(|(name, npy)| (name, npy[..].into())).collect();
        let case = set_up(py, move |stop| {
            let overrides = Vec::from_iter(overrides.iter().map(String::as_str));
            embed::load(stop, || read(&overrides, &arrays))
        });
        case.map(Self)
    }
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, overrides: Vec<String>, arrays: Arrays) -> PyResult<Self> {
        Self::read(py, overrides, arrays, move |overrides, arrays| {
            lbm_cases::Case::load_with(path, overrides, arrays)
        })
    }

    #[staticmethod]
    fn from_text(
        py: Python,
        name: String,
        text: String,
        overrides: Vec<String>,
        arrays: Arrays,
    ) -> PyResult<Self> {
        Self::read(py, overrides, arrays, move |overrides, arrays| {
            lbm_cases::Case::from_text_with(&name, &text, overrides, arrays)
        })
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    #[getter]
    fn arrays(&self) -> BTreeMap<&str, &[u8]> {
        let arrays = self.0.attachments().iter();
        arrays.map(|(name, npy)| (&name[..], &npy[..])).collect()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    #[getter]
    fn parameters(&self) -> BTreeMap<String, f64> {
        self.0.parameters().clone()
    }

    #[getter]
    fn cells(&self) -> Vec<usize> {
        let setup = self.0.setup();
        setup.cells[..setup.lattice.dimension()].into()
    }

    #[getter]
    fn cell_size(&self) -> f64 {
        self.0.units().length()
    }

    #[getter]
    fn time_step(&self) -> f64 {
        self.0.units().time()
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.0.steps()
    }

    fn steps_in(&self, duration: f64) -> u64 {
        self.0.steps_in(duration)
    }

    fn describe(&self, py: Python) -> PyResult<String> {
        py.detach(|| embed::describe(&self.0)).map_err(exception)
    }
}
