//! Chooses both devices when the sound goes to a microphone for other programs.

#[cfg(target_os = "linux")]
use std::sync::Arc;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::backend::{Choice, Endpoint};
use super::choice::{choose, input_after, is_monitor, pick};
use super::host::{Detail, Host, StreamRequest};
#[cfg(target_os = "linux")]
use super::{
    host::PULSE_AUDIO,
    pulse::{Audience, microphone},
};
use crate::live::description::{DeviceInfo, Direction};
use crate::live::error::LiveError;

/// Drivers that pass what is played into them on to an input: part of the name of their output,
/// and of that input.
const CABLES: [(&str, &str); 3] =
    [("CABLE Input", "CABLE Output"), ("BlackHole", "BlackHole"), ("VB-Cable", "VB-Cable")];

const REMEDY: &str = if cfg!(windows) {
    "install VB-Cable from https://vb-audio.com/Cable/ and run this again"
} else if cfg!(target_os = "macos") {
    "install BlackHole from https://existential.audio/blackhole/ and run this again"
} else {
    "it needs a PulseAudio or PipeWire server, and no other --host"
};

#[derive(Default)]
pub struct VirtualMic {
    name: Mutex<Option<String>>,
    #[cfg(target_os = "linux")]
    audience: Mutex<Option<Arc<Audience>>>,
    /// Apart from the rest, because its lock is held while the server is waited for.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    input_id: Option<String>,
    /// An opening that was given up on must not bring the device back after the end.
    is_removed: bool,
    #[cfg(target_os = "linux")]
    claim: Option<microphone::Claim>,
}

impl VirtualMic {
    /// Never the virtual microphone itself, which may well be the system's default.
    pub fn choose_input(
        &self,
        host: &mut dyn Host,
        choice: &Choice,
    ) -> Result<DeviceInfo, LiveError> {
        let direction = Direction::Input;
        let is_next = matches!(choice, Choice::After { .. });
        let mut others =
            host.list(direction, if is_next { Detail::Formats } else { Detail::Names })?;
        others.retain(|device| !is_virtual(device));
        let last_id = lock(&self.state).input_id.clone();
        // A server whose microphone has gone falls back to a monitor, which is the computer's sound.
        let is_fallback =
            |it: &DeviceInfo| is_monitor(it) && last_id.as_ref().is_some_and(|id| *id != it.id);
        let device = match choice {
            Choice::Named(wanted) => pick(others, direction, wanted)?,
            Choice::Same { .. } => choose(host, direction, choice)?,
            Choice::After { id, output_id, .. } => input_after(host, others, id, output_id)?,
            Choice::Default => match choose(host, direction, choice)? {
                default if is_virtual(&default) || is_fallback(&default) => {
                    stand_in(host, others, last_id)?
                }
                default => refuse_echo(host, default)?,
            },
        };
        lock(&self.state).input_id = Some(device.id.clone());
        Ok(device)
    }

    /// The output that feeds the microphone. On PulseAudio both are made if they are not there.
    pub fn open_output(
        &self,
        mut host: Box<dyn Host>,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        #[cfg(target_os = "linux")]
        if host.name() == PULSE_AUDIO {
            let state = &mut *lock(&self.state);
            let Some(input_id) = state.input_id.as_ref().filter(|_| !state.is_removed) else {
                let name = microphone::NAME.into();
                return Err(LiveError::Gone { direction: Direction::Output, name });
            };
            let claim = state.claim.take().map_or_else(microphone::Claim::new, |old| old.renew());
            let (endpoint, audience) = state.claim.insert(claim?).open(input_id, request)?;
            *lock(&self.audience) = Some(audience);
            *lock(&self.name) = Some(microphone::NAME.into());
            return Ok(endpoint);
        }
        let outputs = host.list(Direction::Output, Detail::Names)?;
        let inputs = host.list(Direction::Input, Detail::Names)?;
        let (output, name) = find_cable(&outputs, &inputs)
            .ok_or_else(|| LiveError::NoVirtualMic { cause: REMEDY.into() })?;
        *lock(&self.name) = Some(name);
        host.open(&output, request)
    }

    /// A cable does not tell who records from it.
    pub fn is_unheard(&self) -> bool {
        #[cfg(target_os = "linux")]
        if let Some(audience) = &*lock(&self.audience) {
            return !audience.is_present() && !audience.is_lost();
        }
        false
    }

    pub fn name(&self) -> Option<String> {
        lock(&self.name).clone()
    }

    pub fn remove(&self) {
        let mut state = lock(&self.state);
        *state = State::default();
        state.is_removed = true;
    }
}

/// Takes away a microphone that a killed run has left. It is silent, and may be the default.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables, reason = "none is made there"))]
pub fn remove_abandoned(host: &dyn Host) {
    #[cfg(target_os = "linux")]
    if host.name() == PULSE_AUDIO {
        microphone::remove_if_unclaimed();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_virtual(input: &DeviceInfo) -> bool {
    #[cfg(target_os = "linux")]
    if input.id == microphone::SOURCE_ID {
        return true;
    }
    CABLES.iter().any(|(_, name)| input.name.contains(name))
}

/// The microphone that was used last, by this run or by the one that made the device, or else the
/// first.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables, reason = "cables keep no note"))]
fn stand_in(
    host: &dyn Host,
    others: Vec<DeviceInfo>,
    last_id: Option<String>,
) -> Result<DeviceInfo, LiveError> {
    #[cfg(target_os = "linux")]
    let last_id =
        last_id.or_else(|| (host.name() == PULSE_AUDIO).then(microphone::last_input_id)?);
    if let Some(last) = others.iter().find(|device| Some(&device.id) == last_id.as_ref()) {
        return Ok(last.clone());
    }
    others.into_iter().find(|device| !is_monitor(device)).ok_or(LiveError::OnlyVirtualMic {})
}

/// With no microphone, PulseAudio's default input is what the speakers play: the other callers.
fn refuse_echo(host: &mut dyn Host, input: DeviceInfo) -> Result<DeviceInfo, LiveError> {
    match host.default_device(Direction::Output) {
        Some(output) if input.id.strip_suffix(".monitor") == Some(&output.id) => {
            Err(LiveError::NoMicrophone { name: input.name })
        }
        _ => Ok(input),
    }
}

/// The output of an installed cable, and the name of its input.
fn find_cable(outputs: &[DeviceInfo], inputs: &[DeviceInfo]) -> Option<(DeviceInfo, String)> {
    CABLES.iter().find_map(|&(output_name, input_name)| {
        // BlackHole comes in several widths, and calls want the narrowest.
        let candidates = outputs.iter().filter(|device| device.name.contains(output_name));
        let output = candidates.min_by_key(|device| device.name.len())?;
        let twin = inputs.iter().find(|input| input.name == output.name);
        let input = twin.or_else(|| inputs.iter().find(|input| input.name.contains(input_name)));
        Some((output.clone(), input.map_or(input_name, |input| &input.name).to_owned()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn devices(names: &[&str]) -> Vec<DeviceInfo> {
        let device = |(&name, number): (&&str, usize)| DeviceInfo {
            number,
            name: name.into(),
            id: number.to_string(),
            is_default: false,
            format: None,
        };
        names.iter().zip(1..).map(device).collect()
    }

    #[test]
    fn a_cable_is_found_with_its_other_end() {
        let found = |outputs, inputs| {
            find_cable(&devices(outputs), &devices(inputs))
                .map(|(output, name)| (output.number, name))
        };
        let cable = "CABLE Output (VB-Audio Virtual Cable)";
        let (outputs, inputs) =
            (["Speakers", "CABLE Input (VB-Audio Virtual Cable)"], ["Yeti", cable]);
        assert_eq!(found(&outputs, &inputs), Some((2, cable.into())));
        assert_eq!(devices(&inputs).iter().map(is_virtual).collect::<Vec<_>>(), [false, true]);
        let mac = ["BlackHole 16ch", "BlackHole 2ch", "MacBook Air"];
        assert_eq!(found(&mac, &mac), Some((2, "BlackHole 2ch".into())));
        assert_eq!(found(&["Speakers"], &["Yeti"]), None);
    }
}
