//! The parameters, made from the library's controls.

mod notation;
mod parameter;
mod plan;
mod set;
mod transform;

pub use notation::choice_text;
pub use parameter::{Domain, Parameter, Role};
pub use plan::{Plan, Stream};
pub use set::{PluginParams, Values};
pub use transform::TransformChoice;
