//! The parameters, made from the library's controls.

mod blueprint;
mod notation;
mod parameter;
mod plan;
mod set;
mod transform;

pub use blueprint::Blueprint;
pub use notation::choice_text;
pub use parameter::{Domain, Parameter, Role};
pub use plan::{Outline, Plan, Stream};
pub use set::{PluginParams, Values};
