//! The native half of the Python package. Its other half checks the arguments and arranges the arrays.
#![cfg(feature = "extension")]

mod engine;
mod errors;
mod recording;
mod render;
#[cfg(unix)]
mod signals;
mod transform;
mod worker;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::engine::{Engine, Preset, catalog_json};
    #[pymodule_export]
    use crate::recording::{Recording, check_audio, check_file};
    #[pymodule_export]
    use crate::render::render;
    #[pymodule_export]
    use crate::transform::{Plan, usual_transform};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::render::clean_up_at_exit(module.py())
    }
}
