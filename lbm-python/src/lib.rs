//! `lbm._native`: conversions between Python and `lbm_cli::embed`, and no rule of its own.
//!
//! `python/lbm/_native.pyi` describes each name, and the modules beside it are what users see.
#![cfg(feature = "extension")]

mod case;
mod errors;
mod host;
mod simulation;
mod toml;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::ErrorKind;
    use std::path::PathBuf;

    use lbm_cases::Example;
    use lbm_cli::embed::{self, Existing, Options};
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::case::Case;
    #[pymodule_export]
    use crate::simulation::Simulation;
    #[pymodule_export]
    use crate::toml::{toml_document, toml_value};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn examples() -> Vec<(&'static str, &'static str)> {
        let entry = |example: &Example| (example.name, example.description);
        Example::ALL.iter().map(entry).collect()
    }

    #[pyfunction]
    fn read_journal(py: Python, path: PathBuf) -> PyResult<(Vec<String>, Vec<Vec<String>>)> {
        py.detach(|| embed::read_journal(&path))
            .map_err(|error| match error.kind() {
                ErrorKind::InvalidData => PyValueError::new_err(error.to_string()),
                _ => error.into(),
            })
    }

    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| embed::main_with(arguments))
    }

    #[pyfunction]
    #[expect(clippy::too_many_arguments, reason = "they are those of the command")]
    fn converge(
        case: &Case,
        quantities: Vec<String>,
        scales: Vec<f64>,
        out: Option<PathBuf>,
        threads: Option<usize>,
        resume: bool,
        overwrite: bool,
        quiet: bool,
        reporter: &Bound<PyAny>,
    ) -> PyResult<PathBuf> {
        let request = embed::Request {
            quantities: &quantities,
            scales: &scales,
            out: out.as_deref(),
        };
        let options = Options {
            threads,
            existing: Existing::chosen(resume, overwrite),
            quiet,
        };
        crate::host::supervise(reporter, |host| {
            embed::converge(&case.0, &request, options, host)
        })
    }

    #[pyfunction]
    fn run(
        case: &Case,
        out: Option<PathBuf>,
        threads: Option<usize>,
        resume: bool,
        overwrite: bool,
        quiet: bool,
        reporter: &Bound<PyAny>,
    ) -> PyResult<PathBuf> {
        let options = Options {
            threads,
            existing: Existing::chosen(resume, overwrite),
            quiet,
        };
        crate::host::supervise(reporter, |host| {
            embed::run(&case.0, out.as_deref(), options, host)
        })
    }
}
