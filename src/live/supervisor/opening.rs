//! Finds the devices and starts their streams.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Outage, Supervisor};
use crate::live::bridge::{Bridge, Receiver};
use crate::live::capture::Capture;
use crate::live::description::{Direction, StreamInfo};
use crate::live::devices::{Callback, Choice, Keeper, PULSE_AUDIO};
use crate::live::error::LiveError;
use crate::live::event::Event;
use crate::live::playback::Playback;
use crate::live::recorder::Take;
use crate::live::side::Fault;

impl Supervisor {
    pub(super) fn open_what_is_closed(&mut self) -> Result<(), Fault> {
        let input = self.input.find_if_closed(&mut self.keepers)?;
        // Once the session works, the input and the recording go on without an output.
        let output = match self.output.find_if_closed(&mut self.keepers) {
            Err(fault) if !self.has_worked => return Err(fault),
            output => output,
        };
        if let (Some(input), Ok(Some(output))) = (&input, &output)
            && matches!(self.input.choice, Choice::Default)
            && input.info.id.strip_suffix(".monitor") == Some(&output.info.id)
        {
            let name = input.info.name.clone();
            return Err((Direction::Input, LiveError::NoMicrophone { name }));
        }
        if let Some(keeper) = input {
            self.start_input(keeper).map_err(|error| (Direction::Input, error))?;
        }
        if let Some(keeper) = output? {
            self.start_output(keeper)?;
        }
        self.host_lost_at = None;
        if !std::mem::replace(&mut self.has_started, true) {
            (self.outage, self.awaited) = (Outage::None, None);
            self.shared.tell(Event::Started);
            let take = self.first_take.take();
            self.record(take);
        }
        Ok(())
    }

    fn start_input(&mut self, keeper: Keeper) -> Result<(), LiveError> {
        let info = &keeper.info;
        // The channels were chosen for the first device, and a later one may have fewer.
        let sources = match sources(&self.options.channels, info) {
            Err(_) if self.has_started => sources(&[], info),
            sources => sources,
        }?;
        self.shared.meters.sole_channel.store(0, Relaxed);
        let (rate_hz, channels) = (info.format.sample_rate_hz, sources.len());
        let engine = self.shared.engine().build(rate_hz.into(), channels)?;
        let engine_ms = engine.latency_ms();
        let (bridge, sender) = Bridge::new(info.cadence(), channels);
        let (tap, take) = self.takes.as_ref().map(|_| Take::new(rate_hz, channels)).unzip();
        let shared = Arc::clone(&self.shared);
        let capture = Capture::new(engine, info, sources, sender, tap, shared);
        self.input.start(keeper, Callback::Input(Box::new(capture)))?;

        self.bridge = Some(bridge);
        if self.has_started {
            self.record(take);
        } else {
            self.first_take = take;
        }
        self.shared.status().latency_ms.engine = engine_ms;
        self.input.info().cloned().into_iter().for_each(|info| self.note_input(info));
        Ok(())
    }

    pub(super) fn note_input(&mut self, info: StreamInfo) {
        let last = self.shared.status().input.replace(info.clone());
        if self.has_started && last.is_some_and(|last| last.id != info.id) {
            self.has_judged_channels = false;
            self.shared.tell(Event::InputChanged(info));
        }
    }

    fn start_output(&mut self, keeper: Keeper) -> Result<(), Fault> {
        let (direction, info) = (Direction::Output, &keeper.info);
        let outlet = self.bridge.as_ref().and_then(Bridge::outlet);
        let (Some(input), Some(outlet)) = (self.input.info(), outlet) else {
            // The old output stream is stuck with the bridge. A new input brings a new one.
            return Err((Direction::Input, LiveError::stalled(info)));
        };
        let mut receiver =
            Receiver::new(outlet, input.cadence(), info.cadence()).map_err(|error| {
                let (name, cause) = (info.name.clone(), error.to_string());
                (direction, LiveError::Device { direction, name, cause })
            })?;
        // A call is waiting for the sound.
        if self.options.virtual_mic && self.has_worked && info.host == PULSE_AUDIO {
            receiver.hurry();
        }
        let playback = Box::new(Playback::new(receiver, info, Arc::clone(&self.shared)));
        self.output
            .start(keeper, Callback::Output(playback))
            .map_err(|error| (direction, error))?;
        let mut status = self.shared.status();
        status.output = self.output.info().cloned();
        status.virtual_mic = self.backend.virtual_mic_name();
        Ok(())
    }

    fn record(&self, take: Option<Take>) {
        if let (Some(takes), Some(take)) = (&self.takes, take) {
            takes.begin(take);
        }
    }
}

/// The device's channels to process, counted from 0.
fn sources(wanted: &[usize], input: &StreamInfo) -> Result<Vec<usize>, LiveError> {
    let channels = input.format.channels;
    if wanted.is_empty() {
        return Ok((0..channels.min(2)).collect());
    }
    let index = |&wanted: &usize| match (1..=channels).contains(&wanted) {
        true => Ok(wanted - 1),
        false => Err(LiveError::NoSuchChannel { name: input.name.clone(), wanted, channels }),
    };
    wanted.iter().map(index).collect()
}
