//! The FUSTFT plugin.
