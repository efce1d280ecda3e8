//! The machine's real devices.

use super::backend::{Backend, BufferRequest, Choice, Endpoint};
use super::catalog;
use super::choice::choose;
use super::host::{PULSE_AUDIO, Purpose, StreamRequest};
use super::virtual_mic::{self, VirtualMic};
use crate::Preset;
use crate::live::description::Direction;
use crate::live::error::LiveError;
use crate::live::options::SessionOptions;

const BLOCK_SECONDS: f64 = 0.005;
/// With so short an engine, the usual blocks would make most of the delay.
const SHORT_ENGINE_MS: f64 = 16.0;
const SHORT_BLOCK_SECONDS: f64 = 0.0025;
/// Nobody hears themselves through a call, and a video call keeps the processor busy.
const CALL_BLOCK_SECONDS: f64 = 0.01;

pub struct SystemBackend {
    host: Option<String>,
    block_seconds: f64,
    least_input_channels: usize,
    waits: bool,
    virtual_mic: Option<VirtualMic>,
}

impl SystemBackend {
    pub fn new(options: &SessionOptions, preset: &Preset) -> Self {
        let engine = preset.transform.stream_config(48_000.0, 1);
        let block_seconds = match engine {
            Ok(config) if config.latency_ms() < SHORT_ENGINE_MS => SHORT_BLOCK_SECONDS,
            _ if options.virtual_mic => CALL_BLOCK_SECONDS,
            _ => BLOCK_SECONDS,
        };
        // Falling back to ALSA would take the sound card from a server that is about to start.
        let needs_server = options.virtual_mic && cfg!(target_os = "linux");
        Self {
            host: options.host.clone().or_else(|| needs_server.then(|| PULSE_AUDIO.into())),
            block_seconds,
            least_input_channels: options.channels.iter().copied().max().unwrap_or(0),
            waits: options.wait,
            virtual_mic: options.virtual_mic.then(VirtualMic::default),
        }
    }
}

impl Backend for SystemBackend {
    fn find(
        &self,
        direction: Direction,
        choice: &Choice,
        buffer: BufferRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        let mut host = catalog::connect(match choice {
            Choice::Same { host, .. } | Choice::After { host, .. } => Some(host),
            _ => self.host.as_deref(),
        })?;
        let request = StreamRequest {
            direction,
            purpose: self.virtual_mic.as_ref().map_or(Purpose::Listening, |_| Purpose::VirtualMic),
            buffer,
            block_seconds: self.block_seconds,
            least_channels: match direction {
                Direction::Input => self.least_input_channels,
                Direction::Output => 0,
            },
        };
        let device = match (&self.virtual_mic, direction) {
            (Some(mic), Direction::Input) => {
                mic.choose_input(&mut *host, choice).inspect_err(|_| {
                    // Otherwise the run is about to end.
                    if self.waits || mic.name().is_some() {
                        mic.stand_by(&*host);
                    }
                })?
            }
            (Some(mic), Direction::Output) => return mic.open_output(host, request),
            (None, Direction::Input) => {
                virtual_mic::remove_abandoned(&*host);
                choose(&mut *host, direction, choice)?
            }
            (None, Direction::Output) => choose(&mut *host, direction, choice)?,
        };
        host.open(&device, request)
    }

    fn virtual_mic_name(&self) -> Option<String> {
        self.virtual_mic.as_ref()?.name()
    }

    fn is_unheard(&self) -> bool {
        self.virtual_mic.as_ref().is_some_and(VirtualMic::is_unheard)
    }

    fn close(&self) {
        self.virtual_mic.iter().for_each(VirtualMic::remove);
    }
}
