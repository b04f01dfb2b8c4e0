//! Long work runs on a thread of its own. The calling thread waits without the GIL, runs Python's
//! signal handlers, and passes on what the work reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use lbm_cli::embed::{self, Event, Failure, Host, Listener};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::exception;

/// How often the caller takes the GIL.
const PERIOD: Duration = Duration::from_millis(100);

/// An exception from a signal handler or from `reporter` stops the work, and is raised once it has.
pub fn supervise<T: Send>(
    reporter: &Bound<PyAny>,
    work: impl FnOnce(&Host) -> embed::Result<T> + Send,
) -> PyResult<T> {
    let py = reporter.py();
    let (events, receiver) = mpsc::channel();
    let host = Host {
        listener: Listener {
            events,
            shows_progress: reporter.getattr("shows_progress")?.extract()?,
        },
        stop: Arc::default(),
    };
    let (stop, reporter) = (host.stop.clone(), reporter.as_unbound());
    let mut raised = None;
    let first_raised = &mut raised;
    let outcome = py.detach(move || {
        thread::scope(|scope| {
            let worker = thread::Builder::new().spawn_scoped(scope, move || work(&host));
            let worker = worker
                .map_err(|error| Failure::Other(format!("cannot start a thread: {error}")))?;
            let mut is_working = true;
            while is_working {
                let (mut events, deadline) = (Vec::new(), Instant::now() + PERIOD);
                is_working = loop {
                    match receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()))
                    {
                        Ok(event) => events.push(event),
                        Err(why) => break why == RecvTimeoutError::Timeout,
                    }
                };
                if let Err(error) = Python::attach(|py| report(reporter.bind(py), events)) {
                    stop.store(true, Ordering::Relaxed);
                    first_raised.get_or_insert(error);
                }
            }
            (worker.join()).unwrap_or_else(|payload| panic::resume_unwind(payload))
        })
    });
    match (raised, outcome) {
        // The program's message says where the run was saved.
        (Some(error), Err(failure @ Failure::Interrupted(_)))
            if error.is_instance_of::<PyKeyboardInterrupt>(py) =>
        {
            Err(exception(failure))
        }
        (Some(error), outcome) => {
            if let Err(failure) = outcome {
                error.set_cause(py, Some(exception(failure)));
            }
            Err(error)
        }
        (None, outcome) => outcome.map_err(exception),
    }
}

/// For work that has nothing to save. An exception from a signal handler is raised at once, and the
/// work is told to stop and left to end on its own.
pub fn set_up<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Arc<AtomicBool>) -> embed::Result<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let (running, ended) = mpsc::channel::<()>();
    let worker = thread::Builder::new().spawn(move || {
        let _running = running;
        work(&flag)
    })?;
    py.detach(move || {
        while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals())
                .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        }
        let outcome = (worker.join()).unwrap_or_else(|payload| panic::resume_unwind(payload));
        outcome.map_err(exception)
    })
}

fn report(reporter: &Bound<PyAny>, events: Vec<Event>) -> PyResult<()> {
    let mut events = events.into_iter().peekable();
    while let Some(event) = events.next() {
        let is_outdated = matches!(events.peek(), Some(Event::Progress { .. }));
        match event {
            Event::Note(line) => reporter.call_method1("note", (line,))?,
            Event::Warning(line) => reporter.call_method1("warn", (line,))?,
            Event::Progress { .. } if is_outdated => continue,
            Event::Progress { share, line } => reporter.call_method1("reach", (share, line))?,
        };
    }
    reporter.py().check_signals()
}
