//! An [`Api`] on a thread of its own, so that the caller can wait for it and for Ctrl-C at once.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use esilwars_api::{Api, Refusal};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::{json, parse, raise};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// That of a main thread, which the assembler's limits on nesting assume.
const STACK_BYTES: usize = 8 << 20;

type Work = Box<dyn FnOnce(&mut Api) + Send>;

/// After an interruption it answers nothing more.
#[pyclass(frozen, module = "esilwars._engine")]
pub struct Engine {
    work: Sender<Work>,
    stop: Arc<AtomicBool>,
}

impl Engine {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Api) -> Result<T, Refusal> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, receiver) = mpsc::channel();
        // If the thread has ended, the sender is dropped here, which the receiver reports.
        let _ = self
            .work
            .send(Box::new(move |api| drop(sender.send(work(api)))));
        let waited = py.detach(move || {
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(answer) => return Ok(answer),
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the engine's thread has ended"));
                    }
                }
            }
        });
        waited
            .inspect_err(|_| self.stop.store(true, Ordering::Relaxed))?
            .map_err(raise)
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(threads: Option<NonZeroUsize>) -> PyResult<Self> {
        let (mut api, (work, queue)) = (Api::default(), mpsc::channel::<Work>());
        api.threads = threads;
        let stop = api.stop.clone();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || queue.into_iter().for_each(|work| work(&mut api)))?;
        Ok(Engine { work, stop })
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Takes a line of `batch`, and gives its answer.
    fn answer(&self, py: Python<'_>, request: String) -> PyResult<String> {
        self.run(py, move |api| Ok(json(&api.answer(&parse(&request)?)?)))
    }

    /// A warrior's architecture and bytes.
    fn assemble(&self, py: Python<'_>, warrior: String) -> PyResult<(&'static str, Vec<u8>)> {
        self.run(py, move |api| {
            let warrior = api.assemble(&parse(&warrior)?)?;
            Ok((warrior.arch.name(), warrior.bytes))
        })
    }
}
