//! Bundles and installs the plugin.

fn main() {}
