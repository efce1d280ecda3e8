//! Follows a session from start to end, in the terminal view or in plain lines.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use fustft::Control;
use fustft::live::{Event, LiveError, Session, Status};

use super::effects::Effects;
use super::keys::Action;
use super::news;
use super::outputs::Outputs;
use super::readings::{self, Readings};
use super::terminal::Screen;
use super::view::View;
use crate::messages::{self, clock};
use crate::usage::usage_error;

const FRAME_INTERVAL: Duration = Duration::from_millis(40);
/// While there is no sound to show.
const IDLE_FRAME_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(5);
const MESSAGE_LIFETIME: Duration = Duration::from_secs(8);
/// How long the engine may take to hand over a profile once learning has ended.
const LEARNING_PATIENCE: Duration = Duration::from_secs(2);
const DROPOUTS_BEFORE_ADVICE: u64 = 10;
const MOST_KEPT_LINES: usize = 100;
const FEEDBACK_WARNING: &str = "wear headphones: loudspeakers can feed back into the microphone";

pub struct Console {
    session: Session,
    effects: Effects,
    outputs: Outputs,
    use_terminal: bool,
    screen: Option<Screen>,
    readings: Readings,
    started_at: Option<Instant>,
    line_due: Duration,
    message: (String, Instant),
    /// What was said while the view covered the terminal, to be printed afterwards.
    kept_lines: Vec<String>,
    /// The fault that is being waited out.
    outage: Option<String>,
    is_resting: bool,
    learning_ended_at: Option<Instant>,
    has_advised: bool,
    failure: Option<anyhow::Error>,
}

impl Console {
    pub fn new(session: Session, effects: Effects, outputs: Outputs, use_terminal: bool) -> Self {
        Self {
            session,
            effects,
            outputs,
            use_terminal,
            screen: None,
            readings: Readings::new(),
            started_at: None,
            line_due: LINE_INTERVAL,
            message: (String::new(), Instant::now()),
            kept_lines: Vec::new(),
            outage: None,
            is_resting: false,
            learning_ended_at: None,
            has_advised: false,
            failure: None,
        }
    }

    pub fn run(
        mut self,
        duration: Option<Duration>,
        is_interrupted: impl Fn() -> bool,
        on_start: impl FnOnce() -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let mut on_start = Some(on_start);
        while !is_interrupted() {
            let is_idle = self.is_resting || self.started_at.is_none();
            let interval = if is_idle { IDLE_FRAME_INTERVAL } else { FRAME_INTERVAL };
            if let Some(event) = self.session.next_event(interval)
                && !self.handle(event)
            {
                break;
            }
            if let Some(on_start) = on_start.take_if(|_| self.started_at.is_some())
                && let Err(error) = on_start()
            {
                self.say(format!("{error:#}"));
                self.failure.get_or_insert(error);
            }
            if duration.is_some_and(|duration| self.elapsed() >= duration) {
                if let Some(outage) = &self.outage {
                    self.failure.get_or_insert(anyhow!("the time ran out without sound: {outage}"));
                }
                break;
            }
            if !self.obey_keys() {
                break;
            }
            self.collect_profile();
            self.show();
        }
        self.finish()
    }

    fn elapsed(&self) -> Duration {
        self.started_at.map_or(Duration::ZERO, |at| at.elapsed())
    }

    fn say(&mut self, text: String) {
        if self.screen.is_none() {
            messages::say(&text);
        } else if self.kept_lines.len() < MOST_KEPT_LINES {
            self.kept_lines.push(format!("{}  {text}", clock(self.elapsed())));
        }
        self.message = (text, Instant::now());
    }

    /// Returns whether the session goes on.
    fn handle(&mut self, event: Event) -> bool {
        if let Some(text) = news::of(&event, &self.session.status()) {
            self.say(text);
        }
        match event {
            Event::Started => self.begin(),
            Event::Interrupted(error) => self.outage = Some(error.to_string()),
            Event::Resumed => self.outage = None,
            Event::Resting => (self.is_resting, self.outage) = (true, None),
            Event::Woken => self.is_resting = false,
            Event::InputChanged(input) => self.effects.note_input(Some(&input)),
            Event::RecordingFailed(error) => {
                let error = anyhow::Error::from(error).context("the recording is incomplete");
                self.say(format!("{error:#}"));
                self.outputs.is_recording = false;
                self.failure.get_or_insert(error);
            }
            Event::Failed(error) => {
                self.failure = Some(match error {
                    LiveError::UnknownHost { .. }
                    | LiveError::Config(_)
                    | LiveError::Workload(_) => usage_error(error),
                    error => error.into(),
                });
                return false;
            }
            _ => {}
        }
        true
    }

    fn begin(&mut self) {
        self.started_at = Some(Instant::now());
        let Status { input, output, virtual_mic, .. } = self.session.status();
        for stream in input.iter().chain(&output) {
            messages::say(&format!(
                "{}: {} ({}, {}, {} frames)",
                stream.direction, stream.name, stream.host, stream.format, stream.buffer_frames
            ));
        }
        self.effects.note_input(input.as_ref());
        self.effects.warnings().for_each(|warning| messages::say(&format!("warning: {warning}")));
        let (label, advice) = match virtual_mic {
            Some(name) => ("", format!("choose \"{name}\" as the microphone in your call")),
            None => ("warning: ", FEEDBACK_WARNING.into()),
        };
        messages::say(&format!("{label}{advice}"));
        self.message = (advice, Instant::now());
        if self.use_terminal {
            // Where the view cannot be had, plain lines do.
            self.screen = Screen::open().ok();
        }
    }

    /// Returns whether the session goes on.
    fn obey_keys(&mut self) -> bool {
        while let Some(action) = self.screen.as_ref().and_then(Screen::next_action) {
            if action == Action::Quit {
                return false;
            }
            if action == Action::NextInput {
                self.session.next_input();
            }
            if let Some(text) = self.effects.obey(action) {
                self.say(text);
            }
            self.session.set_settings(self.effects.settings());
            if action == Action::Learn {
                let has_ended = !self.effects.settings().is_on(Control::DenoiseLearn);
                self.learning_ended_at = has_ended.then(Instant::now);
            }
        }
        true
    }

    fn collect_profile(&mut self) {
        if let Some(profile) = self.session.take_learned_profile() {
            self.learning_ended_at = None;
            let saved = self.outputs.save_profile(&profile).map(|it| it.map(Path::to_owned));
            let learned = self.effects.note_profile(profile);
            match saved {
                Ok(path) => {
                    path.iter()
                        .for_each(|it| self.say(format!("saved the profile to {}", it.display())));
                    self.say(learned.into());
                }
                Err(error) => {
                    let text = format!("{:#}", self.failure.insert(error.into()));
                    self.say(text);
                }
            }
        } else if self.learning_ended_at.take_if(|at| at.elapsed() > LEARNING_PATIENCE).is_some() {
            self.say("nothing was learned: the input was silent, or the time too short".into());
        }
    }

    fn show(&mut self) {
        let elapsed = self.elapsed();
        if elapsed >= self.line_due {
            self.line_due = elapsed + LINE_INTERVAL;
            let status = self.session.status();
            self.advise(&status);
            if self.screen.is_none() && self.outage.is_none() && !self.is_resting {
                let (input, output) = self.session.take_peaks();
                let (input, output) = (readings::dbfs(input), readings::dbfs(output));
                let figures = figures(&status, elapsed);
                let mut line = format!("{figures}, peak in {input:.0} dB, out {output:.0} dB");
                self.readings.activity.update(self.session.readings());
                let parts = self.readings.activity.parts(&self.effects);
                line.extend(parts.into_iter().map(|part| format!(", {}", part.text)));
                messages::say(&line);
            }
        }
        let Some(screen) = &mut self.screen else { return };
        self.readings.update(&self.session);
        if self.is_resting || self.outage.is_some() {
            self.readings.clear();
        }
        let message = match &self.message {
            _ if let Some(outage) = &self.outage => outage,
            _ if self.effects.settings().is_on(Control::DenoiseLearn) => {
                "learning: stay quiet, then press l"
            }
            (text, at) if at.elapsed() < MESSAGE_LIFETIME => text,
            _ if self.is_resting => news::RESTING,
            _ => "",
        };
        let view = View {
            readings: &self.readings,
            effects: &self.effects,
            elapsed,
            is_recording: self.outputs.is_recording,
            is_interrupted: self.outage.is_some(),
            message,
        };
        if screen.draw(view).is_err() {
            self.screen = None;
        }
    }

    fn advise(&mut self, status: &Status) {
        if status.dropouts.total < DROPOUTS_BEFORE_ADVICE || self.has_advised {
            return;
        }
        self.has_advised = true;
        let Some(output) = &status.output else { return };
        let remedy = match output.host {
            "JACK" => "a longer JACK period".into(),
            _ => format!("--buffer {}", (2 * output.buffer_frames).min(16384)),
        };
        let priority = if status.priority_refused { ", or allow real-time priority" } else { "" };
        self.say(format!("many dropouts: try {remedy}{priority}"));
    }

    fn finish(mut self) -> anyhow::Result<()> {
        let elapsed = self.elapsed();
        self.screen = None;
        self.use_terminal = false;
        self.kept_lines.iter().for_each(|line| messages::say(line));
        // Taken first, because closing the devices is no dropout.
        let status = self.session.status();
        self.session.stop();
        while let Some(event) = self.session.next_event(Duration::ZERO) {
            self.handle(event);
        }
        self.collect_profile();
        if self.started_at.is_some() {
            messages::say(&figures(&status, elapsed));
            if status.unrecorded_frames > 0 {
                let frames = status.unrecorded_frames;
                self.failure.get_or_insert(anyhow!(
                    "the disk fell behind, and {frames} frames are missing from the recording"
                ));
            }
            if let Err(error) = self.outputs.save_report(&status, elapsed)
                && let Some(earlier) = self.failure.replace(error)
            {
                messages::say(&format!("{earlier:#}"));
            }
        }
        self.failure.map_or(Ok(()), Err)
    }
}

fn figures(status: &Status, elapsed: Duration) -> String {
    format!(
        "{}  latency {:.1} ms, CPU {:.1}%, dropouts {}",
        clock(elapsed),
        status.latency_ms.total,
        readings::load_percent(readings::busy_ms(status), elapsed),
        status.dropouts.total,
    )
}
