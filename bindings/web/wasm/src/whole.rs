//! A whole recording, cleaned or checked. JavaScript makes an instance of the module for each, so there is only one.
//!
//! Each function replies in JSON, which is valid until the next call. `error` says why it failed. `address` and
//! `frames` give the sound that is ready, one channel after another.

use std::cell::RefCell;
use std::error::Error;
use std::ffi::{CStr, CString, c_char};
use std::slice;

use fustft::recording::{Check, Recording};
use fustft_bindings::{apply_settings, open_preset};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all_fields = "camelCase")]
enum Order {
    Clean {
        sample_rate: f64,
        channels: usize,
        preset: String,
        settings: Vec<(String, String)>,
        keep_music: bool,
    },
    Check {
        sample_rate: u32,
        channels: usize,
    },
}

enum Job {
    Clean(Box<Recording>),
    Check(Box<Check>),
}

#[derive(Default)]
struct State {
    job: Option<Job>,
    sound: Vec<f32>,
    reply: CString,
}

type Outcome = Result<(Vec<Vec<f32>>, Value), Box<dyn Error>>;

const FINISHED: &str = "this recording is finished";

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

/// # Safety
///
/// `order` points to JSON that ends in a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_start(order: *const c_char) -> *const c_char {
    // SAFETY: As stated.
    let order = unsafe { CStr::from_ptr(order) };
    reply(|job| {
        *job = Some(match serde_json::from_slice(order.to_bytes())? {
            Order::Clean { sample_rate, channels, preset, settings, keep_music } => {
                let mut preset = open_preset(&preset)?;
                apply_settings(&mut preset.settings, &settings)?;
                let builder = Recording::builder(&preset, sample_rate, channels);
                Job::Clean(builder.keep_music(keep_music).build()?.into())
            }
            Order::Check { sample_rate, channels } => {
                Job::Check(Check::new(sample_rate, channels)?.into())
            }
        });
        Ok((Vec::new(), json!({})))
    })
}

/// The reply to a preview has `hasHeardEnough`.
///
/// # Safety
///
/// `start` points to `frames` samples for each of the job's `channels`, one channel after another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_push(
    start: *const f32,
    frames: usize,
    channels: usize,
    is_preview: bool,
) -> *const c_char {
    // SAFETY: As stated.
    let samples = unsafe { slice::from_raw_parts(start, frames * channels) };
    let block: Vec<_> =
        (0..channels).map(|channel| &samples[channel * frames..][..frames]).collect();
    reply(|job| match job.as_mut().ok_or(FINISHED)? {
        Job::Clean(recording) if is_preview => {
            Ok((Vec::new(), json!({ "hasHeardEnough": recording.preview(&block) })))
        }
        Job::Clean(recording) => Ok((recording.push(&block), json!({}))),
        Job::Check(check) => {
            check.push(&block);
            Ok((Vec::new(), json!({})))
        }
    })
}

/// The reply also has a cleaning's `warnings`, or a check's `diagnosis` and `text`.
#[unsafe(no_mangle)]
pub extern "C" fn fustft_finish() -> *const c_char {
    reply(|job| match job.take().ok_or(FINISHED)? {
        Job::Clean(recording) => {
            let (rest, observations) = recording.finish();
            let warnings: Vec<_> = observations.losses.iter().map(ToString::to_string).collect();
            Ok((rest, json!({ "warnings": warnings })))
        }
        Job::Check(check) => {
            let diagnosis = check.finish();
            Ok((Vec::new(), json!({ "diagnosis": diagnosis, "text": diagnosis.to_string() })))
        }
    })
}

fn reply(work: impl FnOnce(&mut Option<Job>) -> Outcome) -> *const c_char {
    STATE.with_borrow_mut(|state| {
        let (sound, mut reply) = work(&mut state.job)
            .unwrap_or_else(|error| (Vec::new(), json!({ "error": error.to_string() })));
        state.sound = sound.concat();
        reply["address"] = state.sound.as_ptr().expose_provenance().into();
        reply["frames"] = sound.first().map_or(0, Vec::len).into();
        state.reply = CString::new(reply.to_string()).expect("JSON has no zero in it");
        state.reply.as_ptr()
    })
}
