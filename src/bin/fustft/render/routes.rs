//! Which input goes where, and which paths must not meet.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fustft::io::FileType;

use super::args::{Args, SAME_EXTENSION};
use super::folders;
use crate::paths::{identity, is_pipe, same_file};
use crate::usage::usage_error;

pub struct Route {
    pub input: PathBuf,
    pub output: PathBuf,
}

#[derive(Default)]
pub struct Routes {
    pub routes: Vec<Route>,
    /// The files in the input folders that are not recordings.
    pub passed_over: usize,
    /// The files of a multitrack recording.
    pub microphones: Vec<PathBuf>,
}

pub fn plan(args: &Args) -> anyhow::Result<Routes> {
    let mut plan = match (&args.output, &args.files[..]) {
        (Some(output), [first, _, ..]) if args.multitrack => {
            let routes = vec![Route { input: first.clone(), output: output.clone() }];
            return Ok(Routes { routes, passed_over: 0, microphones: args.files.clone() });
        }
        (None, [_, second]) if args.multitrack && args.out_dir.is_none() && second.exists() => {
            return Err(usage_error(
                "name the mix with -o OUT, or a folder for the tracks with --out-dir DIR",
            ));
        }
        _ => plan_files(args)?,
    };
    if args.multitrack {
        plan.microphones = plan.routes.iter().map(|route| route.input.clone()).collect();
    }
    Ok(plan)
}

/// Every track is read for each output, so none may be replaced.
pub fn check_microphones(
    routes: &[Route],
    microphones: &[PathBuf],
    report: Option<&Path>,
) -> anyhow::Result<()> {
    let mut outputs = routes.iter().map(|route| &*route.output).chain(report);
    match outputs.find(|output| microphones.iter().any(|it| same_file(it, output))) {
        Some(output) => Err(usage_error(format!(
            "{} is one of the tracks, and would be replaced",
            output.display()
        ))),
        None => Ok(()),
    }
}

fn plan_files(args: &Args) -> anyhow::Result<Routes> {
    let (input, output) = match (&args.out_dir, args.files.as_slice(), &args.output) {
        (Some(folder), inputs, _) => return plan_into(folder, inputs, args.extension.as_deref()),
        (None, [input, output], None) | (None, [input], Some(output)) => (input, output),
        _ => {
            return Err(usage_error(
                "give one input and one output; for several, add --out-dir DIR to render each, or --multitrack -o OUT to mix them",
            ));
        }
    };
    let name = input.display();
    anyhow::ensure!(
        !input.is_dir(),
        "{name} is a directory; --out-dir DIR renders all that it holds"
    );
    let routes = vec![Route { input: input.clone(), output: output.clone() }];
    Ok(Routes { routes, ..Routes::default() })
}

fn plan_into(
    out_dir: &Path,
    inputs: &[PathBuf],
    extension: Option<&str>,
) -> anyhow::Result<Routes> {
    let mut plan = Routes::default();
    for input in inputs {
        if input.is_dir() {
            let listing = folders::list(input, out_dir)?;
            plan.passed_over += listing.other_files;
            let outputs = distinct_names(&listing.recordings, extension);
            plan.routes.extend(listing.recordings.iter().zip(outputs).map(|(name, output)| {
                Route { input: input.join(name), output: out_dir.join(output) }
            }));
            continue;
        }
        let name = input.file_name().filter(|_| !is_pipe(input)).ok_or_else(|| {
            usage_error(format!("{} has no name to use in --out-dir", input.display()))
        })?;
        let output = out_dir.join(output_name(name.as_ref(), extension));
        plan.routes.push(Route { input: input.clone(), output });
    }
    let names: Vec<_> = inputs.iter().map(|input| input.display().to_string()).collect();
    anyhow::ensure!(!plan.routes.is_empty(), "there is no recording in {}", names.join(" or "));
    Ok(plan)
}

/// The input's name. Unless `extension` says otherwise, what is not WAV or FLAC becomes WAV.
fn output_name(input: &Path, extension: Option<&str>) -> PathBuf {
    let own_type =
        FileType::for_path_with_ffmpeg(input).ok().filter(|_| input.extension().is_some());
    match (extension, own_type) {
        (Some(SAME_EXTENSION), Some(_)) | (None, Some(FileType::Wav | FileType::Flac)) => {
            input.to_owned()
        }
        (Some(SAME_EXTENSION) | None, _) => input.with_extension("wav"),
        (Some(extension), _) => input.with_extension(extension),
    }
}

/// Folders often hold one take in two formats. Then `take.mp3` gives `take.mp3.wav`.
fn distinct_names(inputs: &[PathBuf], extension: Option<&str>) -> Vec<PathBuf> {
    let key = |name: &Path| name.to_string_lossy().to_lowercase();
    let mut uses = HashMap::<_, usize>::new();
    for input in inputs {
        *uses.entry(key(&output_name(input, extension))).or_default() += 1;
    }
    let distinct = |input: &PathBuf| match output_name(input, extension) {
        name if name == *input || uses[&key(&name)] == 1 => name,
        name => input.with_added_extension(name.extension().unwrap_or_default()),
    };
    inputs.iter().map(distinct).collect()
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
