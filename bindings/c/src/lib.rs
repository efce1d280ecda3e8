//! The fustft engine as a C library and a LADSPA plugin. `scripts/c-header` makes fustft.h from [`interface`].

mod failure;
pub mod interface;
#[cfg(not(target_family = "wasm"))]
pub mod ladspa;
