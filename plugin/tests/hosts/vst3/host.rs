//! Loads the built VST3 and drives it as a host would. The test's own thread is the UI thread, and
//! audio is processed on another.

use std::io::Cursor;
use std::sync::LazyLock;
use std::{mem, ptr, thread};

use libloading::Library;
use vst3::Steinberg::Linux::IEventHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::callbacks::{Call, Callbacks, Stream};
use crate::RATE_HZ;
use crate::support::signal::{self, Audio};
use crate::support::{parameter_id, paths};

pub const MAIN_CLASS: &[u8; 16] = b"FUSTFT.Spectral1";
pub const SIDECHAIN_CLASS: &[u8; 16] = b"FUSTFT.Sidechain";
const BLOCK: usize = 480;

// SAFETY: the library is this project's own plugin, whose one file holds both formats.
static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| unsafe { Library::new(paths::clap()) }.unwrap());

/// The ways in which hosts fill the sidechain's bus.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    Connected(&'a Audio),
    /// The list of buses ends before it.
    NoBus,
    NoChannels,
    NullChannels,
}

pub struct Vst3Host {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub callbacks: ComWrapper<Callbacks>,
    pub is_playing: bool,
}

impl Vst3Host {
    pub fn new(class: &[u8; 16]) -> Self {
        let callbacks = ComWrapper::new(Callbacks::default());
        // SAFETY: these are the calls that VST3 prescribes, in its order and with valid pointers.
        unsafe {
            let get_factory: libloading::Symbol<extern "C" fn() -> *mut IPluginFactory> =
                LIBRARY.get(b"GetPluginFactory").unwrap();
            let (factory, mut object) = (ComPtr::from_raw(get_factory()).unwrap(), ptr::null_mut());
            factory.createInstance(
                class.as_ptr().cast(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component =
                ComPtr::<IComponent>::from_raw(object.cast()).expect("the class exists");
            assert_eq!(component.initialize(ptr::null_mut()), kResultOk);
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            controller.setComponentHandler(callbacks.as_com_ref().unwrap().as_ptr());
            Self {
                processor: component.cast().unwrap(),
                component,
                controller,
                callbacks,
                is_playing: false,
            }
        }
    }

    /// The main class, playing in stereo with these parameters typed in beforehand.
    pub fn start(settings: &[(&str, &str)]) -> Self {
        let host = Self::new(MAIN_CLASS);
        settings.iter().for_each(|(id, text)| host.set(id, text));
        host.activate(ProcessModes_::kRealtime);
        host
    }

    /// Asks for input buses of these widths, and returns the widths in force if that is accepted.
    pub fn arrange(&self, inputs: &[usize]) -> Option<Vec<usize>> {
        let speakers =
            |&width: &usize| [SpeakerArr::kEmpty, SpeakerArr::kMono, SpeakerArr::kStereo][width];
        let in_force = self.arrange_speakers(&inputs.iter().map(speakers).collect::<Vec<_>>())?;
        Some(in_force.iter().map(|speakers| speakers.count_ones() as usize).collect())
    }

    pub fn arrange_speakers(
        &self,
        inputs: &[SpeakerArrangement],
    ) -> Option<Vec<SpeakerArrangement>> {
        let mut inputs = inputs.to_vec();
        let mut output = inputs[0];
        // SAFETY: the counts are those of the lists, and the plugin is not active.
        unsafe {
            let answer = self.processor.setBusArrangements(
                inputs.as_mut_ptr(),
                inputs.len() as i32,
                &mut output,
                1,
            );
            let in_force = |bus| {
                let mut speakers = 0;
                let found = self.processor.getBusArrangement(
                    BusDirections_::kInput as i32,
                    bus,
                    &mut speakers,
                );
                (found == kResultOk).then_some(speakers)
            };
            (answer == kResultOk).then(|| (0..).map_while(in_force).collect())
        }
    }

    pub fn activate(&self, mode: ProcessModes) {
        let mut setup = ProcessSetup {
            processMode: mode as i32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            maxSamplesPerBlock: BLOCK as i32,
            sampleRate: RATE_HZ,
        };
        self.deactivate();
        // SAFETY: VST3's order of calls.
        unsafe {
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
        }
        self.set_processing(true);
    }

    fn deactivate(&self) {
        self.set_processing(false);
        // SAFETY: no block is being processed.
        unsafe { self.component.setActive(0) };
    }

    /// Parameters that can be automated take `set` only while this is off.
    pub fn set_processing(&self, is_on: bool) {
        // SAFETY: no block is being processed.
        unsafe { self.processor.setProcessing(is_on.into()) };
    }

    pub fn set(&self, id: &str, text: &str) {
        let (id, mut value) = (parameter_id(id).get(), 0.0);
        let mut text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        // SAFETY: the text ends with a zero.
        unsafe {
            assert_eq!(
                self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value),
                kResultOk
            );
            assert_eq!(self.controller.setParamNormalized(id, value), kResultOk);
        }
    }

    pub fn normalized(&self, id: &str) -> f64 {
        // SAFETY: takes no pointer.
        unsafe { self.controller.getParamNormalized(parameter_id(id).get()) }
    }

    pub fn latency(&self) -> usize {
        // SAFETY: takes no pointer.
        unsafe { self.processor.getLatencySamples() as usize }
    }

    pub fn tail(&self) -> usize {
        // SAFETY: takes no pointer.
        unsafe { self.processor.getTailSamples() as usize }
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: the stream outlives the call.
        let answer = unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) };
        assert_eq!(answer, kResultOk);
        stream.0.lock().unwrap().get_ref().clone()
    }

    pub fn load(&self, state: &[u8]) {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
        // SAFETY: the stream outlives the call.
        let answer = unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) };
        assert_eq!(answer, kResultOk);
    }

    /// Runs the run loop once, and returns the calls since last time. All must be on this thread.
    pub fn take_calls(&self) -> Vec<Call> {
        let handlers = self.callbacks.event_handlers.lock().unwrap().clone();
        // SAFETY: the plugin registered these, and takes an idle socket in its stride.
        handlers.iter().for_each(|(handler, fd)| unsafe { handler.onFDIsSet(*fd) });
        let calls = mem::take(&mut *self.callbacks.calls.lock().unwrap());
        for (call, caller) in &calls {
            assert_eq!(*caller, thread::current().id(), "{call:?} came from another thread");
        }
        calls.into_iter().map(|(call, _)| call).collect()
    }

    /// Plays `input` and enough silence after it, and removes the reported latency.
    pub fn bounce(&self, input: &Audio, key: Key) -> Audio {
        let latency = self.latency();
        let output = self.play(&signal::padded(input, latency), key);
        signal::slice(&output, latency..output[0].len())
    }

    pub fn play(&self, input: &Audio, key: Key) -> Audio {
        let (processor, mut audio) = (&self.processor, input.clone());
        let mut key_audio = match key {
            Key::Connected(audio) => signal::padded(audio, input[0].len()),
            _ => Vec::new(),
        };
        let state = if self.is_playing { ProcessContext_::StatesAndFlags_::kPlaying } else { 0 };
        let mut process = |start: usize| {
            let at =
                |audio: &mut Audio| audio.iter_mut().map(|c| c[start..].as_mut_ptr()).collect();
            let (mut main, mut side): (Vec<_>, Vec<_>) = (at(&mut audio), at(&mut key_audio));
            if let Key::NullChannels = key {
                side = vec![ptr::null_mut(); main.len()];
            }
            let mut buses = [bus(&mut main), bus(&mut side)];
            // SAFETY: all zeros is valid for both.
            let (mut data, mut context): (ProcessData, ProcessContext) = unsafe { mem::zeroed() };
            context.state = state;
            data.processContext = &mut context;
            (data.numInputs, data.numOutputs) = (2, 1);
            (data.inputs, data.outputs) = (buses.as_mut_ptr(), buses.as_mut_ptr());
            data.numSamples = BLOCK.min(input[0].len() - start) as i32;
            let mut unreadable = [ptr::dangling_mut(); 2];
            if let Key::NoBus = key {
                data.numInputs = 1;
                // SAFETY: there are two buses. A plugin that looks at this one crashes for sure.
                unsafe { data.inputs.add(1).write(bus(&mut unreadable)) };
            }
            // SAFETY: each channel of the buses that count has this many samples, or is null.
            assert_eq!(unsafe { processor.process(&mut data) }, kResultOk);
        };
        thread::scope(|scope| {
            scope.spawn(|| (0..input[0].len()).step_by(BLOCK).for_each(&mut process));
        });
        audio
    }
}

fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
    let pointers = if channels.is_empty() { ptr::null_mut() } else { channels.as_mut_ptr() };
    AudioBusBuffers {
        numChannels: channels.len() as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: pointers },
    }
}

impl Drop for Vst3Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
