//! Failing devices, played by a script.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::stream_info;
use crate::io::AudioReader;
use crate::live::devices::{Backend, BufferRequest, Callback, Choice, Endpoint, Health};
use crate::live::shared::Timing;
use crate::live::{Direction, Event, LiveError, Session, SessionOptions, StreamInfo};
use crate::{Control, Engine, FactoryPreset};

#[derive(Clone, Copy, PartialEq)]
enum Behaviour {
    Works {
        sample_rate_hz: u32,
    },
    /// Reports errors without pause, as an unplugged ALSA device can.
    Floods,
    Stalls,
    /// Stalls, and never returns from being closed.
    Freezes,
    NeedsLargerBuffer,
    /// Reports an xrun with every block, until it has a larger buffer.
    Stutters,
    Absent,
}

const WORKS: Behaviour = Behaviour::Works { sample_rate_hz: 16_000 };

struct Script {
    behaviours: Mutex<[Behaviour; 2]>,
    openings: AtomicUsize,
}

impl Script {
    fn get(&self, direction: Direction) -> Behaviour {
        self.behaviours.lock().unwrap()[direction as usize]
    }

    fn set(&self, direction: Direction, behaviour: Behaviour) {
        self.behaviours.lock().unwrap()[direction as usize] = behaviour;
    }
}

struct Device {
    script: Arc<Script>,
    info: StreamInfo,
    has_larger_buffer: bool,
    closed: Arc<AtomicBool>,
}

impl Backend for Arc<Script> {
    fn find(
        &self,
        direction: Direction,
        _: &Choice,
        buffer: BufferRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        self.openings.fetch_add(1, Relaxed);
        let sample_rate_hz = match self.get(direction) {
            Behaviour::Absent => return Err(LiveError::Gone { direction, name: "test".into() }),
            Behaviour::Works { sample_rate_hz } => sample_rate_hz,
            _ => 16_000,
        };
        Ok(Box::new(Device {
            script: Arc::clone(self),
            info: stream_info(direction, sample_rate_hz, 1),
            has_larger_buffer: buffer == BufferRequest::Automatic { doublings: 1 },
            closed: Arc::default(),
        }))
    }
}

impl Endpoint for Device {
    fn info(&self) -> StreamInfo {
        self.info.clone()
    }

    fn start(&mut self, mut callback: Callback, health: Arc<Health>) -> Result<usize, LiveError> {
        let (script, closed, info) = (self.script.clone(), self.closed.clone(), self.info());
        let has_larger_buffer = self.has_larger_buffer;
        thread::spawn(move || {
            // A stream that has gone wrong stays so. Only reopening mends it.
            let mut has_stalled = false;
            while !closed.load(Relaxed) {
                match script.get(info.direction) {
                    Behaviour::Floods => {
                        health.report(cpal::ErrorKind::BackendError.into());
                        continue;
                    }
                    Behaviour::Works { sample_rate_hz }
                        if sample_rate_hz != info.format.sample_rate_hz =>
                    {
                        return health.report(cpal::ErrorKind::StreamInvalidated.into());
                    }
                    Behaviour::Absent => {
                        return health.report(cpal::ErrorKind::DeviceNotAvailable.into());
                    }
                    Behaviour::Works { .. } => {}
                    Behaviour::NeedsLargerBuffer | Behaviour::Stutters if has_larger_buffer => {}
                    Behaviour::Stutters => health.report(cpal::ErrorKind::Xrun.into()),
                    _ => has_stalled = true,
                }
                thread::sleep(Duration::from_secs_f64(info.cadence().block_seconds()));
                if has_stalled {
                    continue;
                }
                let timing = Timing { started: Instant::now(), device_delay_seconds: 0.0 };
                health.add_frames(512);
                match &mut callback {
                    Callback::Input(capture) => capture.run(&[0.5; 512], |x| x, timing),
                    Callback::Output(playback) => playback.run(&mut [0.0; 512], |x| x, timing),
                }
            }
        });
        Ok(512)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.closed.store(true, Relaxed);
        while self.script.get(self.info.direction) == Behaviour::Freezes {
            thread::park();
        }
    }
}

fn start(input: Behaviour, options: &SessionOptions) -> (Session, Arc<Script>) {
    let behaviours = Mutex::new([input, WORKS]);
    let script = Arc::new(Script { behaviours, openings: AtomicUsize::new(0) });
    let backend = Arc::new(Arc::clone(&script));
    let session = Session::start_on(backend, options, FactoryPreset::Flat.preset());
    assert!(matches!(next(&session), Event::Started));
    (session, script)
}

/// Scripted devices keep poor time on a busy machine, which must not get their buffers enlarged.
fn fixed_buffer() -> SessionOptions {
    SessionOptions { buffer_frames: Some(512), ..SessionOptions::default() }
}

fn next(session: &Session) -> Event {
    session.next_event(Duration::from_secs(30)).expect("an event")
}

fn wait_until(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(30), "it never happened");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Waits for a second of sound on both sides.
fn let_run(session: &Session) {
    let counts = || {
        let status = session.status();
        [status.input_callback.count, status.output_callback.count]
    };
    let before = counts();
    wait_until(|| counts().iter().zip(before).all(|(&now, before)| now > before + 32));
}

#[test]
fn endless_errors_give_one_message_and_paced_retries() {
    let (session, script) = start(WORKS, &fixed_buffer());
    let_run(&session);
    let began = Instant::now();
    script.set(Direction::Output, Behaviour::Floods);
    assert!(matches!(next(&session), Event::Interrupted(LiveError::Device { .. })));
    wait_until(|| script.openings.load(Relaxed) >= 2 + 5);
    assert!(began.elapsed() >= Duration::from_secs(2), "the retries spin");
    script.set(Direction::Output, WORKS);
    assert!(matches!(next(&session), Event::Resumed));
    assert_eq!(session.status().dropouts.outages, 1);
}

#[test]
fn a_silent_stall_is_noticed_and_the_stream_reopened() {
    for direction in [Direction::Input, Direction::Output] {
        let (session, script) = start(WORKS, &fixed_buffer());
        let_run(&session);
        script.set(direction, Behaviour::Stalls);
        let Event::Interrupted(error) = next(&session) else { panic!("no interruption") };
        assert_eq!(error.to_string(), format!("the {direction} \"test {direction}\" has stalled"));
        script.set(direction, WORKS);
        assert!(matches!(next(&session), Event::Resumed));
    }
}

#[test]
fn a_stream_that_never_starts_gets_a_larger_buffer() {
    let (session, _) = start(Behaviour::NeedsLargerBuffer, &SessionOptions::default());
    assert!(matches!(next(&session), Event::Interrupted(LiveError::Stalled { .. })));
    assert!(matches!(next(&session), Event::Resumed));
}

#[test]
fn a_stream_that_keeps_dropping_out_gets_a_larger_buffer() {
    let (session, _) = start(Behaviour::Stutters, &SessionOptions::default());
    assert!(matches!(next(&session), Event::Interrupted(LiveError::BufferTooSmall { .. })));
    assert!(matches!(next(&session), Event::Resumed));
    let xruns = session.status().dropouts.device_xruns;
    let_run(&session);
    assert!(xruns > 0 && session.status().dropouts.device_xruns == xruns);
}

#[test]
fn a_device_that_stutters_and_then_goes_is_said_to_have_gone() {
    let (session, script) = start(Behaviour::Stutters, &SessionOptions::default());
    assert!(matches!(next(&session), Event::Interrupted(LiveError::BufferTooSmall { .. })));
    script.set(Direction::Input, Behaviour::Absent);
    let mut events = std::iter::repeat_with(|| next(&session));
    let event = events.find(|event| !matches!(event, Event::Resumed));
    assert!(matches!(event, Some(Event::Interrupted(LiveError::Gone { .. }))), "{event:?}");
}

#[test]
fn a_change_of_rate_is_survived_even_in_the_first_moment() {
    let (session, script) = start(WORKS, &fixed_buffer());
    for (direction, sample_rate_hz) in [(Direction::Output, 8000), (Direction::Input, 24_000)] {
        script.set(direction, Behaviour::Works { sample_rate_hz });
        assert!(matches!(next(&session), Event::Interrupted(LiveError::Device { .. })));
        assert!(matches!(next(&session), Event::Resumed));
    }
    let status = session.status();
    let rates_hz = [status.input, status.output].map(|side| side.unwrap().format.sample_rate_hz);
    assert_eq!(rates_hz, [24_000, 8000]);
}

#[test]
fn a_frozen_device_does_not_hang_the_exit() {
    let (session, script) = start(WORKS, &fixed_buffer());
    let_run(&session);
    script.set(Direction::Input, Behaviour::Freezes);
    let stopping = thread::spawn(|| drop(session));
    wait_until(|| stopping.is_finished());
}

#[test]
fn the_recording_and_the_settings_outlast_both_devices() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    let options = SessionOptions { record: Some(path.clone()), ..fixed_buffer() };
    let (mut session, script) = start(WORKS, &options);
    let_run(&session);
    let mut settings = FactoryPreset::Flat.preset().settings;
    settings.set(Control::GainDb, -20.0).unwrap();
    session.set_settings(&settings);

    script.set(Direction::Output, Behaviour::Absent);
    assert!(matches!(next(&session), Event::Interrupted(LiveError::Gone { .. })));
    let bytes = || path.metadata().unwrap().len();
    let before = bytes();
    wait_until(|| bytes() > before + 4 * 16_000);
    script.set(Direction::Output, WORKS);
    assert!(matches!(next(&session), Event::Resumed));

    script.set(Direction::Input, Behaviour::Absent);
    assert!(matches!(next(&session), Event::Interrupted(LiveError::Gone { .. })));
    script.set(Direction::Input, Behaviour::Works { sample_rate_hz: 22_050 });
    let Event::RecordingMoved(second_path) = next(&session) else { panic!("no second file") };
    assert_eq!(second_path, folder.path().join("take-2.wav"));
    let_run(&session);
    session.stop();

    for (path, sample_rate_hz) in [(path, 16_000), (second_path, 22_050)] {
        let mut reader = AudioReader::open(path).unwrap();
        assert_eq!(reader.spec().sample_rate_hz, sample_rate_hz);
        let last = *reader.read_to_end::<f32>().unwrap()[0].last().unwrap();
        assert!((last - 0.05).abs() < 1e-3, "{last}");
    }
}

#[test]
fn a_setting_that_changes_the_latency_gets_a_new_engine_without_an_outage() {
    let (session, _) = start(WORKS, &fixed_buffer());
    let mut preset = FactoryPreset::Flat.preset();
    for is_on in [true, false] {
        let_run(&session);
        preset.settings.switch(Control::LevelEnabled, is_on);
        let expected_ms = Engine::new(&preset, 16_000.0, 1).unwrap().latency_ms();
        assert_ne!(session.status().latency_ms.engine, expected_ms);
        session.set_settings(&preset.settings);
        wait_until(|| session.status().latency_ms.engine == expected_ms);
    }
    let_run(&session);
    assert_eq!(session.status().dropouts.outages, 0);
}
