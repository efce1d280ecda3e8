//! Loads the built CLAP and drives it as a host would.

use std::ffi::CString;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use super::callbacks::{AudioThread, Handlers, MainThread, Requests};
use super::signal::{self, Audio};

const MAX_BLOCK: u32 = 8192;

// SAFETY: the library is this project's own plugin, which follows the CLAP specification.
static ENTRY: LazyLock<PluginEntry> =
    LazyLock::new(|| unsafe { PluginEntry::load(super::paths::clap()) }.unwrap());

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Mono,
    Stereo,
    Wide(usize),
}

impl Layout {
    pub const ALL: [Self; 2] = [Self::Mono, Self::Stereo];

    pub fn channels(self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Wide(channels) => channels,
        }
    }
}

/// A parameter's new value, at a sample counted from the start of the audio it comes with.
#[derive(Clone, Copy)]
pub struct Change {
    pub at: usize,
    pub id: ClapId,
    pub value: f64,
}

pub struct ParameterInfo {
    pub id: ClapId,
    pub name: String,
    pub group: String,
    pub flags: ParamInfoFlags,
    pub max: f64,
    pub default: f64,
}

/// The number under which hosts store automation for the parameter with this id.
pub fn parameter_id(id: &str) -> ClapId {
    let hash = id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    ClapId::new(hash & 0x7fff_ffff)
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    pub rate_hz: f64,
    pub last_status: ProcessStatus,
    /// The parameters that the plugin itself reported as changed.
    pub edits: Vec<ClapId>,
}

impl Host {
    /// A new instance that is not yet active.
    pub fn new(layout: Layout) -> Self {
        let info = HostInfo::new("fustft tests", "fustft", "", "1").unwrap();
        let id = c"org.fustft.fustft";
        let instance = PluginInstance::new(
            |_| Requests::new(),
            |shared| MainThread(shared),
            &ENTRY,
            id,
            &info,
        );
        let mut host = Self {
            processor: None,
            instance: instance.unwrap(),
            rate_hz: 0.0,
            last_status: ProcessStatus::Sleep,
            edits: Vec::new(),
        };
        let config = ClapId::new(match layout {
            Layout::Stereo => 0,
            Layout::Mono => 1,
            Layout::Wide(channels) => channels as u32 - 1,
        });
        host.extension::<PluginAudioPortsConfig>().select(&host.handle(), config).unwrap();
        host
    }

    /// An active instance whose parameters were typed in beforehand.
    pub fn start(layout: Layout, rate_hz: f64, settings: &[(&str, &str)]) -> Self {
        let mut host = Self::new(layout);
        settings.iter().for_each(|(id, text)| host.set(id, text));
        host.activate(rate_hz);
        host
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn handle(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    pub fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|requests| requests)
    }

    pub fn activate(&mut self, rate_hz: f64) {
        self.activate_once(rate_hz);
        self.restart_if_asked();
    }

    pub fn activate_once(&mut self, rate_hz: f64) {
        self.deactivate();
        self.rate_hz = rate_hz;
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK,
        };
        self.requests().activating.store(true, SeqCst);
        let stopped = self.instance.activate(|shared, _| AudioThread(shared), config).unwrap();
        self.requests().activating.store(false, SeqCst);
        self.processor = Some(stopped.start_processing().unwrap());
    }

    pub fn stop_and_start(&mut self, resets_between: bool) {
        self.requests().in_audio_role.store(true, SeqCst);
        let mut stopped = self.processor.take().expect("the plugin is active").stop_processing();
        if resets_between {
            stopped.reset();
        }
        self.processor = Some(stopped.start_processing().unwrap());
        self.requests().in_audio_role.store(false, SeqCst);
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn restart_if_asked(&mut self) -> bool {
        let asked = self.requests().restarts.swap(0, SeqCst) > 0;
        if asked {
            self.activate(self.rate_hz);
        }
        asked
    }

    fn in_audio_role<R>(
        &mut self,
        work: impl FnOnce(&mut StartedPluginAudioProcessor<Handlers>) -> R,
    ) -> R {
        self.requests().in_audio_role.store(true, SeqCst);
        let result = work(self.processor.as_mut().expect("the plugin is active"));
        self.requests().in_audio_role.store(false, SeqCst);
        self.instance.call_on_main_thread_callback();
        result
    }

    pub fn reset(&mut self) {
        self.in_audio_role(|processor| processor.reset());
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.handle()) as usize
    }

    pub fn tail(&mut self) -> TailLength {
        let tail = self.extension::<PluginTail>();
        self.in_audio_role(|processor| tail.get(&processor.plugin_handle()))
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.handle(), &mut state).unwrap();
        state
    }

    /// Whether the plugin accepted the state.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.handle(), &mut state).is_ok()
    }
}

/// Parameters.
impl Host {
    pub fn parameters(&mut self) -> Vec<ParameterInfo> {
        let (params, handle) = (self.extension::<PluginParams>(), self.handle());
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            ParameterInfo {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into(),
                group: String::from_utf8_lossy(info.module).into(),
                flags: info.flags,
                max: info.max_value,
                default: info.default_value,
            }
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    pub fn parse(&mut self, id: ClapId, text: &str) -> Option<f64> {
        let text = CString::new(text).unwrap();
        self.extension::<PluginParams>().text_to_value(&self.handle(), id, &text)
    }

    pub fn format(&mut self, id: ClapId, value: f64) -> String {
        let mut buffer = [0; 128];
        let params = self.extension::<PluginParams>();
        let text = params.value_to_text(&self.handle(), id, value, &mut buffer).unwrap();
        String::from_utf8(text.to_vec()).unwrap()
    }

    /// A parameter's present value, as the host would show it.
    pub fn shown(&mut self, id: &str) -> String {
        let value = self.extension::<PluginParams>().get_value(&self.handle(), parameter_id(id));
        self.format(parameter_id(id), value.unwrap_or_else(|| panic!("no parameter {id}")))
    }

    pub fn change(&mut self, at: usize, id: &str, text: &str) -> Change {
        let value = self.parse(parameter_id(id), text);
        Change { at, id: parameter_id(id), value: value.unwrap_or_else(|| panic!("{id} = {text}")) }
    }

    /// Types a value in between two blocks.
    pub fn set(&mut self, id: &str, text: &str) {
        let change = self.change(0, id, text);
        self.send(change);
    }

    pub fn send(&mut self, change: Change) {
        let events = [ParamValueEvent::new(0, change.id, Pckn::match_all(), change.value)];
        let (input, mut output) = (InputEvents::from_buffer(&events), OutputEvents::void());
        let params = self.extension::<PluginParams>();
        match self.instance.inactive_plugin_handle() {
            Some(mut handle) => params.flush(&mut handle, &input, &mut output),
            None => self.in_audio_role(|processor| {
                params.flush_active(&mut processor.plugin_handle(), &input, &mut output);
            }),
        }
    }
}

/// Audio.
impl Host {
    /// Plays `input` in blocks of 512, with nothing in the sidechain.
    pub fn play(&mut self, input: &Audio) -> Audio {
        self.play_with(input, None, &[], || 512)
    }

    /// Plays `input` and enough silence after it, and removes the reported latency.
    pub fn bounce(&mut self, input: &Audio, sidechain: Option<&Audio>) -> Audio {
        let latency = self.latency();
        let pad = |audio| signal::padded(audio, latency);
        let output = self.play_with(&pad(input), sidechain.map(pad).as_ref(), &[], || 512);
        signal::slice(&output, latency..output[0].len())
    }

    /// Hosts fill the port of an unconnected sidechain with silence. `changes` are in time order.
    pub fn play_with(
        &mut self,
        input: &Audio,
        sidechain: Option<&Audio>,
        changes: &[Change],
        mut block_length: impl FnMut() -> usize,
    ) -> Audio {
        let length = input[0].len();
        let unconnected = signal::silence(input.len().min(2), length);
        let mut output = signal::silence(input.len(), 0);
        while output[0].len() < length {
            let start = output[0].len();
            let span = start..length.min(start + block_length());
            let mut events = EventBuffer::new();
            for change in changes.iter().filter(|change| span.contains(&change.at)) {
                let time = (change.at - start) as u32;
                events.push(&ParamValueEvent::new(
                    time,
                    change.id,
                    Pckn::match_all(),
                    change.value,
                ));
            }
            let ports = [input, sidechain.unwrap_or(&unconnected)];
            let block = self.process(ports.map(|port| signal::slice(port, span.clone())), &events);
            output.iter_mut().zip(block).for_each(|(whole, part)| whole.extend(part));
        }
        output
    }

    fn process(&mut self, mut inputs: [Audio; 2], events: &EventBuffer) -> Audio {
        let channels = inputs[0].len();
        let mut output = vec![vec![f32::NAN; inputs[0][0].len()]; channels];
        let mut input_ports = AudioPorts::with_capacity(2 * channels, 2);
        let mut output_ports = AudioPorts::with_capacity(channels, 1);
        let input_buffers = input_ports.with_input_buffers(inputs.iter_mut().map(|port| {
            let channels = port.iter_mut().map(InputChannel::variable);
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }
        }));
        let channels = AudioPortBufferType::f32_output_only(output.iter_mut().map(|c| &mut c[..]));
        let mut output_buffers =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let mut replies = EventBuffer::with_capacity(1024);
        let status = self.in_audio_role(|processor| {
            let (events, mut replies) = (events.as_input(), replies.as_output());
            processor.process(
                &input_buffers,
                &mut output_buffers,
                &events,
                &mut replies,
                None,
                None,
            )
        });
        self.last_status = status.unwrap();
        let edits = replies.iter().filter_map(|event| event.as_event::<ParamValueEvent>());
        self.edits.extend(edits.filter_map(ParamValueEvent::param_id));
        output
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
