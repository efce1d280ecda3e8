//! Whole-signal transforms.
