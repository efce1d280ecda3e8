//! Many files, across all cores.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use fustft::io::OutputFile;
use fustft::render::Report;
use serde::Serialize;

use super::job::Job;
use super::routes::Route;
use super::summary::{summary, to_json};
use crate::interrupt::stop_if_interrupted;
use crate::messages::duration;
use crate::usage::UsageError;

#[derive(Serialize)]
struct Failure {
    input: String,
    error: String,
}

#[derive(Default, Serialize)]
struct BatchReport {
    files: Vec<Report>,
    failures: Vec<Failure>,
    elapsed_s: f64,
}

/// Fails at the end if any file did.
pub fn render_all(
    job: &Job,
    routes: &[Route],
    report_file: Option<OutputFile>,
) -> anyhow::Result<()> {
    let start = Instant::now();
    let mut report = BatchReport::default();
    let mut is_all_usage = true;
    for (route, result) in routes.iter().zip(render_in_parallel(job, routes)) {
        is_all_usage &= result.as_ref().is_err_and(|error| error.is::<UsageError>());
        match result {
            Ok(outcome) => report.files.push(outcome),
            Err(error) => {
                report.failures.push(Failure {
                    input: route.input.display().to_string(),
                    error: format!("{error:#}"),
                });
            }
        }
    }
    report.elapsed_s = start.elapsed().as_secs_f64();

    let audio_s = report.files.iter().fold(0.0, |sum, outcome| sum + outcome.duration_s);
    job.finish(&format!(
        "{} of {} files written: {} of audio in {}",
        report.files.len(),
        routes.len(),
        duration(audio_s),
        duration(report.elapsed_s)
    ));
    if let Some(file) = report_file {
        file.commit_with(to_json(&report)?)?;
    }
    if report.failures.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = report.failures.iter().map(|failure| failure.input.as_str()).collect();
    let message = format!("{} failed: {}", names.len(), names.join(", "));
    Err(if is_all_usage { crate::usage::usage_error(message) } else { anyhow::anyhow!(message) })
}

/// The results, in the order of the routes.
fn render_in_parallel(job: &Job, routes: &[Route]) -> Vec<anyhow::Result<Report>> {
    // The largest go first, so that no core is left with a long file at the end.
    let mut order: Vec<_> = (0..routes.len()).collect();
    order.sort_by_cached_key(|&index| {
        std::cmp::Reverse(routes[index].input.metadata().map_or(0, |file| file.len()))
    });
    let results: Vec<_> = routes.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
            results[index].get_or_init(|| render_and_tell(job, &routes[index]));
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    std::thread::scope(|scope| {
        for _ in 1..cores.min(routes.len()) {
            // If no more threads are allowed, those that exist do the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn render_and_tell(job: &Job, route: &Route) -> anyhow::Result<Report> {
    let result = catch_unwind(AssertUnwindSafe(|| job.render(route))).unwrap_or_else(|_| {
        Err(anyhow::anyhow!("an internal error stopped {}", route.input.display()))
    });
    // Ctrl-C reaches ffmpeg too, and its end is then no news.
    stop_if_interrupted();
    match &result {
        Ok(outcome) => job.console.inform(&summary(outcome)),
        Err(error) => job.console.alert(&format!("fustft: {error:#}")),
    }
    result
}
