//! Finds the device that a choice means.

use super::backend::Choice;
use super::host::{Detail, Host};
use crate::live::description::{DeviceInfo, Direction};
use crate::live::error::LiveError;

const MONITOR_SUFFIX: &str = ".monitor";

pub fn choose(
    host: &mut dyn Host,
    direction: Direction,
    choice: &Choice,
) -> Result<DeviceInfo, LiveError> {
    match choice {
        Choice::Default => host
            .default_device(direction)
            .ok_or(LiveError::NoDevice { host: host.name(), direction }),
        Choice::Named(wanted) => pick(host.list(direction, Detail::Names)?, direction, wanted),
        Choice::After { id, output_id, .. } => {
            let inputs = host.list(direction, Detail::Formats)?;
            input_after(host, inputs, id, output_id)
        }
        Choice::Same { id, name, .. } => {
            let mut devices = host.list(direction, Detail::Names)?;
            // ALSA's default need not be in the list.
            devices.extend(host.default_device(direction));
            let address = bluetooth_address(id);
            let is_same_headset = |device: &&DeviceInfo| {
                address.is_some() && bluetooth_address(&device.id) == address
            };
            let exact = devices.iter().find(|device| device.id == *id);
            (exact.or_else(|| devices.iter().find(is_same_headset)).cloned())
                .ok_or_else(|| LiveError::Gone { direction, name: name.clone() })
        }
    }
}

/// Goes round `inputs`. A monitor carries the computer's own sound, so only another leads to one.
pub fn input_after(
    host: &mut dyn Host,
    mut inputs: Vec<DeviceInfo>,
    id: &str,
    output_id: &str,
) -> Result<DeviceInfo, LiveError> {
    let default_output = host.default_device(Direction::Output).map(|output| output.id);
    let is_safe = |input: &DeviceInfo| {
        input.id.strip_suffix(MONITOR_SUFFIX).is_none_or(|heard| {
            id.ends_with(MONITOR_SUFFIX)
                && heard != output_id
                && Some(heard) != default_output.as_deref()
        })
    };
    let place = inputs.iter().position(|input| input.id == id).unwrap_or(0);
    inputs.rotate_left(place);
    let next = inputs.into_iter().find(|it| it.id != id && it.format.is_some() && is_safe(it));
    next.ok_or(LiveError::NoOtherInput {})
}

/// Whether this input only repeats what an output plays.
fn is_monitor(device: &DeviceInfo) -> bool {
    device.id.ends_with(MONITOR_SUFFIX)
}

/// When a call starts or ends, a headset comes back with another rate and another id.
fn bluetooth_address(id: &str) -> Option<String> {
    let parts = id.strip_prefix("bluez_").filter(|_| !id.ends_with(MONITOR_SUFFIX))?;
    Some(parts.split('.').nth(1)?.replace(':', "_"))
}

/// The device that `wanted` means, by the closest kind of match that any device has.
pub fn pick(
    devices: Vec<DeviceInfo>,
    direction: Direction,
    wanted: &str,
) -> Result<DeviceInfo, LiveError> {
    let text = wanted.to_lowercase();
    // A small number is never part of a name: with device 3 unplugged, 3 must not find "USB 3".
    let is_number = wanted.len() <= 2 && wanted.parse::<usize>().is_ok();
    let distance = |device: &DeviceInfo| {
        let (name, id) = (device.name.to_lowercase(), device.id.to_lowercase());
        let is_part = !is_number && (name.contains(&text) || id.contains(&text));
        // On PulseAudio each output lends its name to an input, which is seldom the one meant.
        [
            wanted.parse() == Ok(device.number),
            id == text,
            name == text,
            is_part && !is_monitor(device),
        ]
        .into_iter()
        .chain([is_part])
        .position(|matches| matches)
    };
    let wanted = wanted.to_owned();
    let Some(closest) = devices.iter().filter_map(distance).min() else {
        return Err(LiveError::NoMatch { direction, wanted, choices: devices });
    };
    let choices: Vec<_> =
        devices.into_iter().filter(|device| distance(device) == Some(closest)).collect();
    match choices.as_slice() {
        [only] => Ok(only.clone()),
        _ => Err(LiveError::Ambiguous { direction, wanted, choices }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pick_input(wanted: &str) -> Result<usize, String> {
        let names = [
            ("Monitor of Yeti", "out.yeti.monitor"),
            ("Yeti", "in.yeti"),
            ("USB 7 Mic", "in.usb"),
            ("USB 7 Mic Pro", "in.usb_pro"),
        ];
        let devices = names.iter().zip(1..).map(|(&(name, id), number)| DeviceInfo {
            number,
            name: name.into(),
            id: id.into(),
            is_default: false,
            format: None,
        });
        let picked = pick(devices.collect(), Direction::Input, wanted);
        picked.map(|device| device.number - 1).map_err(|error| error.to_string())
    }

    #[test]
    fn the_closest_match_wins() {
        for (wanted, index) in
            [("4", 3), ("YET", 1), ("monitor", 0), ("usb 7 mic", 2), ("in.usb", 2), ("pro", 3)]
        {
            assert_eq!(pick_input(wanted), Ok(index), "{wanted}");
        }
    }

    #[test]
    fn a_headset_is_known_in_each_of_its_profiles() {
        for id in [
            "bluez_sink.00_1B_66_0A_0B_0C.a2dp_sink",
            "bluez_sink.00_1B_66_0A_0B_0C.handsfree_head_unit",
            "bluez_output.00_1B_66_0A_0B_0C.1",
            "bluez_input.00:1B:66:0A:0B:0C",
        ] {
            assert_eq!(bluetooth_address(id).as_deref(), Some("00_1B_66_0A_0B_0C"), "{id}");
        }
        for id in ["bluez_sink.00_1B_66_0A_0B_0C.a2dp_sink.monitor", "alsa_output.pci.stereo"] {
            assert_eq!(bluetooth_address(id), None, "{id}");
        }
    }

    #[test]
    fn a_wrong_or_vague_name_lists_the_choices() {
        for wanted in ["7", "0", "rode"] {
            let message = pick_input(wanted).unwrap_err();
            assert!(message.starts_with("no input") && message.contains("2  Yeti"), "{message}");
        }
        let message = pick_input("usb").unwrap_err();
        assert!(message.contains("4  USB 7 Mic Pro") && !message.contains("Yeti"), "{message}");
    }
}
