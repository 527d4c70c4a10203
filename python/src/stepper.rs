//! The [`Stepper`](esilwars_api::Stepper) of `engine/api`.

use std::sync::{Mutex, PoisonError};

use esilwars_api::Refusal;
use esilwars_battle::{Address, Tick};
use pyo3::prelude::*;

use crate::{json, parse, raise};

/// So many are played between two looks for Ctrl-C.
const TICKS_AT_ONCE: u64 = 100_000;

#[pyclass(frozen, module = "esilwars._engine")]
pub struct Stepper(Mutex<esilwars_api::Stepper>);

impl Stepper {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut esilwars_api::Stepper) -> Result<T, Refusal> + Send,
    ) -> PyResult<T> {
        py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
            .map_err(raise)
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(py: Python<'_>, request: &str) -> PyResult<Self> {
        let stepper = py.detach(|| esilwars_api::Stepper::new(&parse(request)?));
        Ok(Stepper(stepper.map_err(raise)?.into()))
    }

    /// The tick, whether the round is over, and its result so far.
    fn state(&self, py: Python<'_>) -> PyResult<(u64, bool, String)> {
        self.with(py, |stepper| {
            let round = stepper.round();
            Ok((round.tick().0, round.is_over(), json(round.result())))
        })
    }

    fn step(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, |stepper| Ok(stepper.step().as_ref().map(json)))
    }

    fn go_to(&self, py: Python<'_>, tick: u64) -> PyResult<()> {
        let advance = |stepper: &mut esilwars_api::Stepper| {
            let next = tick.min(stepper.round().tick().0 + TICKS_AT_ONCE);
            stepper.go_to(Tick(next));
            Ok(next == tick || stepper.round().is_over())
        };
        while !self.with(py, advance)? {
            py.check_signals()?;
        }
        Ok(())
    }

    fn registers(&self, py: Python<'_>, warrior: usize) -> PyResult<Vec<(&'static str, u64)>> {
        self.with(py, |stepper| Ok(stepper.registers(warrior)?.0))
    }

    fn arena(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.with(py, |stepper| Ok(stepper.round().arena().into()))
    }

    fn memory(&self, py: Python<'_>, address: u64, length: usize) -> PyResult<Vec<u8>> {
        self.with(py, |stepper| stepper.memory(Address(address), length))
    }

    fn death(&self, py: Python<'_>, warrior: usize) -> PyResult<Option<String>> {
        self.with(py, |stepper| Ok(stepper.death(warrior)?.as_ref().map(json)))
    }
}
