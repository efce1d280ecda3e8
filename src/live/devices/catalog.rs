//! Lists hosts and devices, and picks among them.

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{ALL_HOSTS, Device, Host, HostId, SupportedStreamConfig};

use super::{Choice, DeviceInfo, Direction, HostInfo, StreamFormat};
use crate::live::LiveError;

// By name, because `HostId` has a variant only for what the platform and features provide.
pub const PULSE_AUDIO: &str = "PulseAudio";
pub const JACK: &str = "JACK";

/// Every host in this build, with its devices.
pub fn hosts() -> Vec<HostInfo> {
    silence_alsa();
    let default = connect(None).ok().map(|host| host.id());
    let describe_host = |&id: &HostId| {
        let lists = connect_to(id).and_then(|host| {
            Ok((describe_all(&host, Direction::Input)?, describe_all(&host, Direction::Output)?))
        });
        let ((inputs, outputs), problem) = match lists {
            Ok(lists) => (lists, None),
            Err(problem) => (Default::default(), Some(problem)),
        };
        HostInfo { name: id.name(), is_default: default == Some(id), problem, inputs, outputs }
    };
    ALL_HOSTS.iter().map(describe_host).collect()
}

/// Stops alsa-lib from printing a line for each device that this thread fails to open.
pub fn silence_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// Connects to the host whose name starts with `wanted`, or else to the best one that is running.
pub fn connect(wanted: Option<&str>) -> Result<Host, LiveError> {
    let unknown = || LiveError::UnknownHost {
        wanted: wanted.unwrap_or("default").into(),
        known: ALL_HOSTS.iter().map(HostId::name).collect(),
    };
    let Some(wanted) = wanted else {
        // `cpal::default_host` has the same order, but panics if ALSA's configuration is broken.
        let mut outcome = Err(unknown());
        for &id in ALL_HOSTS.iter().filter(|id| id.name() != JACK && id.name() != "ASIO") {
            outcome = outcome.or_else(|_| connect_to(id));
        }
        return outcome;
    };
    let starting_with = |prefix: &str| {
        ALL_HOSTS.iter().find(|id| id.name().to_lowercase().starts_with(&prefix.to_lowercase()))
    };
    // PipeWire answers as a PulseAudio server.
    let alias = || starting_with(PULSE_AUDIO).filter(|_| wanted.eq_ignore_ascii_case("pipewire"));
    connect_to(*starting_with(wanted).or_else(alias).ok_or_else(unknown)?)
}

fn connect_to(id: HostId) -> Result<Host, LiveError> {
    let not_running =
        || LiveError::HostUnavailable { host: id.name(), cause: "no server is running".into() };
    if !cpal::available_hosts().contains(&id) {
        return Err(not_running());
    }
    let host = cpal::host_from_id(id).map_err(|error| unavailable(id, &error))?;
    // Without a server, cpal's JACK host opens all the same and is empty.
    if id.name() == JACK && host.default_output_device().is_none() {
        return Err(not_running());
    }
    Ok(host)
}

fn unavailable(id: HostId, error: &cpal::Error) -> LiveError {
    LiveError::HostUnavailable { host: id.name(), cause: error.to_string() }
}

pub fn list(host: &Host, direction: Direction) -> Result<Vec<Device>, LiveError> {
    let devices = host.devices().map_err(|error| unavailable(host.id(), &error))?;
    // Asking the description is cheap; asking for the formats would open the device.
    let fits = |device: &Device| match (device.description(), direction) {
        (Ok(description), Direction::Input) => description.supports_input(),
        (Ok(description), Direction::Output) => description.supports_output(),
        (Err(_), _) => false,
    };
    Ok(devices.filter(fits).collect())
}

fn default_device(host: &Host, direction: Direction) -> Option<Device> {
    match direction {
        Direction::Input => host.default_input_device(),
        Direction::Output => host.default_output_device(),
    }
}

pub fn default_config(
    device: &Device,
    direction: Direction,
) -> Result<SupportedStreamConfig, cpal::Error> {
    match direction {
        Direction::Input => device.default_input_config(),
        Direction::Output => device.default_output_config(),
    }
}

pub fn format_of(config: &SupportedStreamConfig) -> StreamFormat {
    StreamFormat {
        sample_rate_hz: config.sample_rate(),
        channels: config.channels().into(),
        sample_format: config.sample_format().to_string(),
    }
}

pub fn id_of(device: &Device) -> String {
    device.id().map(|id| printable(id.id())).unwrap_or_default()
}

pub fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| id_of(device), |about| printable(about.name()))
}

/// Devices name themselves, and a name must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn name_all(devices: &[Device]) -> Vec<DeviceInfo> {
    let name = |(index, device)| DeviceInfo {
        number: index + 1,
        name: name_of(device),
        id: id_of(device),
        is_default: false,
        format: None,
    };
    devices.iter().enumerate().map(name).collect()
}

fn describe_all(host: &Host, direction: Direction) -> Result<Vec<DeviceInfo>, LiveError> {
    let devices = list(host, direction)?;
    let default_id = default_device(host, direction).as_ref().map(id_of);
    let mut infos = name_all(&devices);
    for (info, device) in infos.iter_mut().zip(&devices) {
        info.is_default = default_id.as_ref() == Some(&info.id);
        info.format = default_config(device, direction).ok().as_ref().map(format_of);
    }
    Ok(infos)
}

pub fn choose(host: &Host, direction: Direction, choice: &Choice) -> Result<Device, LiveError> {
    match choice {
        Choice::Default => {
            let default = default_device(host, direction)
                .ok_or(LiveError::NoDevice { host: host.id().name(), direction })?;
            // CoreAudio's default output moves to the loudspeakers when headphones are unplugged.
            // The same device from the list stays put.
            let listed =
                if cfg!(target_os = "macos") { list(host, direction)? } else { Vec::new() };
            Ok(listed
                .into_iter()
                .find(|device| id_of(device) == id_of(&default))
                .unwrap_or(default))
        }
        Choice::Named(wanted) => {
            let mut devices = list(host, direction)?;
            let index = pick(name_all(&devices), direction, wanted)?;
            Ok(devices.swap_remove(index))
        }
        Choice::Same { id, name, .. } => {
            // ALSA's default need not be in the list.
            let listed = list(host, direction)?;
            let mut devices = listed.into_iter().chain(default_device(host, direction));
            devices
                .find(|device| id_of(device) == *id)
                .ok_or_else(|| LiveError::Gone { direction, name: name.clone() })
        }
    }
}

/// The index of the device that `wanted` means, by the closest kind of match that any device has.
fn pick(devices: Vec<DeviceInfo>, direction: Direction, wanted: &str) -> Result<usize, LiveError> {
    let text = wanted.to_lowercase();
    // A small number is never part of a name: with device 3 unplugged, 3 must not find "USB 3".
    let is_number = wanted.len() <= 2 && wanted.parse::<usize>().is_ok();
    let distance = |device: &DeviceInfo| {
        let (name, id) = (device.name.to_lowercase(), device.id.to_lowercase());
        let is_part = !is_number && (name.contains(&text) || id.contains(&text));
        // On PulseAudio each output lends its name to an input, which is seldom the one meant.
        let is_monitor = id.ends_with(".monitor");
        [wanted.parse() == Ok(device.number), id == text, name == text, is_part && !is_monitor]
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
        [only] => Ok(only.number - 1),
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
        pick(devices.collect(), Direction::Input, wanted).map_err(|error| error.to_string())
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
    fn a_wrong_or_vague_name_lists_the_choices() {
        for wanted in ["7", "0", "rode"] {
            let message = pick_input(wanted).unwrap_err();
            assert!(message.starts_with("no input") && message.contains("2  Yeti"), "{message}");
        }
        let message = pick_input("usb").unwrap_err();
        assert!(message.contains("4  USB 7 Mic Pro") && !message.contains("Yeti"), "{message}");
    }
}
