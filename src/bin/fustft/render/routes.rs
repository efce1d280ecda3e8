//! Which input goes where, and which paths must not meet.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fustft::io::FileType;

use crate::paths::{identity, is_pipe, same_file};
use crate::usage::usage_error;

pub struct Route {
    pub input: PathBuf,
    pub output: PathBuf,
}

/// Each output has its input's name, with `.wav` in place of an extension that cannot be written.
pub fn routes_into(
    folder: &Path,
    inputs: &[PathBuf],
    extension: Option<&str>,
) -> anyhow::Result<Vec<Route>> {
    let route = |input: &PathBuf| {
        let name = input.file_name().filter(|_| !is_pipe(input));
        let name = name.ok_or_else(|| {
            usage_error(format!("{} has no name to use in --out-dir", input.display()))
        })?;
        let mut output = folder.join(name);
        let is_writable = output.extension().is_some() && FileType::for_path(&output).is_ok();
        if let Some(extension) = extension.or((!is_writable).then_some("wav")) {
            output.set_extension(extension);
        }
        Ok(Route { input: input.clone(), output })
    };
    inputs.iter().map(route).collect()
}

/// An output may replace its own input, and nothing else that this run reads or writes.
pub fn check_clashes(
    routes: &[Route],
    sidechain: Option<&Path>,
    report: Option<&Path>,
) -> anyhow::Result<()> {
    let mut writers = HashMap::new();
    for (index, route) in routes.iter().enumerate().filter(|(_, route)| !is_pipe(&route.output)) {
        if let Some(earlier) = writers.insert(identity(&route.output), index) {
            return Err(usage_error(format!(
                "{} and {} would both be written to {}; nothing was done",
                routes[earlier].input.display(),
                route.input.display(),
                route.output.display()
            )));
        }
    }
    for (index, route) in routes.iter().enumerate() {
        if let Some(&writer) =
            writers.get(&identity(&route.input)).filter(|writer| **writer != index)
        {
            let (writer, input) = (routes[writer].input.display(), route.input.display());
            return Err(usage_error(format!(
                "the output for {writer} would replace the input {input}"
            )));
        }
    }
    if let Some(sidechain) = sidechain {
        if is_pipe(sidechain) && (routes.len() > 1 || is_pipe(&routes[0].input)) {
            return Err(usage_error(
                "standard input can be read only once; give the sidechain as a file",
            ));
        }
        if routes.len() > 1 && writers.contains_key(&identity(sidechain)) {
            return Err(usage_error(format!(
                "an output would replace the sidechain {}",
                sidechain.display()
            )));
        }
    }
    let mut audio =
        routes.iter().flat_map(|route| [&*route.input, &*route.output]).chain(sidechain);
    match report {
        Some(report) if is_pipe(report) => Err(usage_error("--report needs a file name")),
        Some(report) if audio.any(|path| same_file(path, report)) => {
            Err(usage_error(format!("the report would replace the audio in {}", report.display())))
        }
        _ => Ok(()),
    }
}
