//! The parameters, made from the library's controls.

mod notation;
mod parameter;
mod routing;
mod set;
mod structure;
mod transform;

pub use notation::choice_text;
pub use parameter::{Domain, Parameter, Role};
pub use routing::{Routing, Stream};
pub use set::{PluginParams, Values};
pub use structure::Structure;
