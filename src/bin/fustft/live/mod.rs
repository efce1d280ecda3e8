//! `fustft live`.

mod activity;
mod args;
mod console;
mod effects;
mod keys;
mod news;
mod outputs;
mod readings;
mod service;
mod signals;
mod terminal;
mod view;

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use fustft::Mode;
use fustft::io::Overwrite;
use fustft::live::{Session, SessionOptions};

use crate::options::Named;
pub use args::Args;
use console::Console;
use effects::Effects;
use outputs::Outputs;

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.remove_service {
        return service::remove();
    }
    let overwrite = Overwrite::if_forced(args.force);
    let side_files: Vec<_> =
        [&args.report, &args.save_profile].into_iter().flatten().map(PathBuf::as_path).collect();
    args.engine.check_clashes(args.record.as_deref(), &side_files)?;
    let outputs = Outputs::check(&args, overwrite)?;
    let preset = args.engine.preset(Mode::Voice, Named::default())?;
    let effects = Effects::check(preset.clone())?;
    if args.install_service {
        return service::install(&args);
    }

    let mut options = SessionOptions::default();
    options.host = args.host;
    options.input = args.input;
    options.output = args.output;
    options.virtual_mic = args.virtual_mic;
    options.rest_when_unheard = true;
    options.wait = args.wait;
    options.channels = args.channels.into_iter().map(usize::from).collect();
    options.buffer_frames = args.buffer;
    options.record = args.record;
    options.overwrite = overwrite;

    let interrupted = signals::watch()?;
    let session = signals::shielded(|| Session::start(&options, preset.clone()));
    let save_preset = || args.engine.save_preset(&preset, args.force);
    let use_terminal = !args.plain && terminal::is_available();
    Console::new(session, effects, outputs, use_terminal).run(
        args.duration,
        || interrupted.load(Ordering::Relaxed),
        save_preset,
    )
}
