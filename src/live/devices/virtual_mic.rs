//! Chooses both devices when the sound goes to a microphone for other programs.

#[cfg(target_os = "linux")]
use std::sync::Arc;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::backend::{Choice, Endpoint};
use super::choice::{choose, input_after, pick};
use super::host::{Detail, Host, StreamRequest};
use super::routing::{InputRule, Snapshot, Source, SourceKind};
#[cfg(target_os = "linux")]
use super::{
    host::PULSE_AUDIO,
    pulse::{self, Listeners, microphone},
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
    listeners: Mutex<Option<Arc<Listeners>>>,
    /// Apart from the rest, because its lock is held while the server is waited for.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    rule: InputRule,
    /// The user has chosen the input, so no other takes its place.
    is_named: bool,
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
        let server = describe(host, &others)?;
        let State { rule, is_named, .. } = &mut *lock(&self.state);
        #[cfg(target_os = "linux")]
        if rule.last_id.is_none() && host.name() == PULSE_AUDIO {
            rule.last_id = microphone::last_input_id();
        }
        let listed = |source: &Source| others.iter().find(|it| it.id == source.id).cloned();
        let device = match choice {
            Choice::Named(wanted) => pick(others, direction, wanted)?,
            Choice::After { id, output_id, .. } => {
                let loops = |it: &DeviceInfo| {
                    server
                        .sources
                        .contains(&Source { id: it.id.clone(), kind: SourceKind::Downstream })
                };
                others.retain(|device| !loops(device));
                input_after(host, others, id, output_id)?
            }
            Choice::Same { name, .. } if !*is_named => {
                // A headset comes back under another id, which `choose` knows.
                let same = choose(host, direction, choice).ok().map(|device| device.id);
                rule.last_id = same.or(rule.last_id.take());
                let gone = || LiveError::Gone { direction, name: name.clone() };
                rule.resume(&server).and_then(listed).ok_or_else(gone)?
            }
            Choice::Same { .. } => choose(host, direction, choice)?,
            Choice::Default => rule.choose(&server).and_then(listed).ok_or_else(|| match server
                .default_source()
                .filter(|it| it.kind == SourceKind::Loudspeakers)
                .and_then(listed)
            {
                Some(DeviceInfo { name, .. }) => LiveError::NoMicrophone { name },
                #[cfg(target_os = "linux")]
                None if host.name() != PULSE_AUDIO && server.sources.is_empty() => {
                    LiveError::NoVirtualMic { cause: REMEDY.into() }
                }
                None if server.sources.is_empty() => {
                    LiveError::NoDevice { host: host.name(), direction }
                }
                None => LiveError::OnlyVirtualMic {},
            })?,
        };
        *is_named |= matches!(choice, Choice::Named(_) | Choice::After { .. });
        rule.last_id = Some(device.id.clone());
        Ok(device)
    }

    /// Makes the microphone while there is no real one, or calling programs would forget that they had chosen it.
    #[cfg_attr(
        not(target_os = "linux"),
        expect(unused_variables, reason = "a cable is always there")
    )]
    pub fn stand_by(&self, host: &dyn Host) {
        #[cfg(target_os = "linux")]
        if host.name() == PULSE_AUDIO {
            // A failure comes again, and is told, once there is an input.
            let _ = self.offer();
        }
    }

    #[cfg(target_os = "linux")]
    fn offer(&self) -> Result<microphone::Offer, LiveError> {
        let state = &mut *lock(&self.state);
        if state.is_removed {
            let name = microphone::NAME.into();
            return Err(LiveError::Gone { direction: Direction::Output, name });
        }
        let claim = state.claim.take().map_or_else(microphone::Claim::new, |old| old.renew());
        let input_id = state.rule.last_id.as_deref().unwrap_or_default();
        let offer = state.claim.insert(claim?).offer(input_id)?;
        *lock(&self.listeners) = Some(Arc::clone(&offer.listeners));
        *lock(&self.name) = Some(microphone::NAME.into());
        Ok(offer)
    }

    /// The output that feeds the microphone. On PulseAudio both are made if they are not there.
    pub fn open_output(
        &self,
        mut host: Box<dyn Host>,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        #[cfg(target_os = "linux")]
        if host.name() == PULSE_AUDIO {
            return self.offer()?.open(request);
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
        if let Some(listeners) = &*lock(&self.listeners) {
            return !listeners.are_present() && !listeners.is_lost();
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

/// `inputs` are those that are not ours.
fn describe(host: &mut dyn Host, inputs: &[DeviceInfo]) -> Result<Snapshot, LiveError> {
    #[cfg(target_os = "linux")]
    if host.name() == PULSE_AUDIO {
        return pulse::snapshot();
    }
    let source = |it: &DeviceInfo| Source { id: it.id.clone(), kind: SourceKind::Microphone };
    let default_id = host.default_device(Direction::Input).map(|device| device.id);
    Ok(Snapshot { sources: inputs.iter().map(source).collect(), default_id, ..Snapshot::default() })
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
