//! `esilwars._engine`: `engine/api` for Python. Requests and answers cross as JSON, and the
//! package's Python files give them their types.

mod engine;
mod files;
mod stepper;

use esilwars_api::Refusal;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

fn parse<T: DeserializeOwned>(json: &str) -> Result<T, Refusal> {
    serde_json::from_str(json).map_err(|error| {
        // A place in JSON that the caller never saw would only mislead.
        let place = format!(" at line {} column {}", error.line(), error.column());
        Refusal::new(error.to_string().trim_end_matches(&place))
    })
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("answers have only strings for keys")
}

/// The package's exception for a refusal.
fn raise(refusal: Refusal) -> PyErr {
    Python::attach(|py| {
        let made = py
            .import("esilwars._errors")
            .and_then(|errors| errors.call_method1("from_json", (json(&refusal),)));
        made.map_or_else(|error| error, PyErr::from_value)
    })
}

#[pymodule]
fn _engine(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("PLAYER_SCRIPT", esilwars_assets::player::SCRIPT)?;
    module.add("PLAYER_STYLE", esilwars_assets::player::STYLE)?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<stepper::Stepper>()?;
    module.add_function(wrap_pyfunction!(files::read_warrior, module)?)?;
    module.add_function(wrap_pyfunction!(files::read_field, module)?)
}
