//! Stopping the reading of a case from another thread.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static STOP: RefCell<Arc<AtomicBool>> = RefCell::default();
}

struct Interrupted;

/// Runs `read`, which has the present rayon pool to itself. `None` if `stop` was set meanwhile.
pub fn interruptible<T>(stop: &Arc<AtomicBool>, read: impl FnOnce() -> T) -> Option<T> {
    rayon::broadcast(|_| STOP.set(stop.clone()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    rayon::broadcast(|_| STOP.take());
    match outcome {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Interrupted>() => None,
        Err(cause) => panic::resume_unwind(cause),
    }
}

/// For each turn of a long loop. It unwinds without a message, so no caller needs an error for it.
pub(crate) fn heed() {
    if STOP.with_borrow(|stop| stop.load(Ordering::Relaxed)) {
        panic::resume_unwind(Box::new(Interrupted));
    }
}
