//! Lists the hosts, and connects to one.

use super::cpal_host::CpalHost;
use super::host::{Detail, Host, JACK, PULSE_AUDIO};
use crate::live::description::{DeviceInfo, Direction};
use crate::live::error::LiveError;

/// A sound system, such as PulseAudio, and its devices.
#[derive(Debug)]
#[non_exhaustive]
pub struct HostInfo {
    /// The name that selects it.
    pub name: &'static str,
    /// Whether a session uses it when none is named.
    pub is_default: bool,
    /// Why it cannot be used now.
    pub problem: Option<LiveError>,
    /// Its inputs, in the order of their numbers.
    pub inputs: Vec<DeviceInfo>,
    /// Its outputs, likewise.
    pub outputs: Vec<DeviceInfo>,
}

/// Every host in this build, with its devices.
pub fn hosts() -> Vec<HostInfo> {
    let default = connect(None).ok().map(|host| host.name());
    let describe_host = |name| {
        let lists = connect_to(name).and_then(|mut host| {
            Ok((describe(&mut *host, Direction::Input)?, describe(&mut *host, Direction::Output)?))
        });
        let ((inputs, outputs), problem) = match lists {
            Ok(lists) => (lists, None),
            Err(problem) => (Default::default(), Some(problem)),
        };
        HostInfo { name, is_default: default == Some(name), problem, inputs, outputs }
    };
    host_names().map(describe_host).collect()
}

fn describe(host: &mut dyn Host, direction: Direction) -> Result<Vec<DeviceInfo>, LiveError> {
    let mut devices = host.list(direction, Detail::Formats)?;
    if let Some(default) = host.default_device(direction) {
        devices.iter_mut().for_each(|device| device.is_default = device.id == default.id);
    }
    Ok(devices)
}

/// The best first.
fn host_names() -> impl Iterator<Item = &'static str> {
    // A program that uses this library may have turned on cpal's own PulseAudio host.
    let others = cpal::ALL_HOSTS.iter().map(cpal::HostId::name).filter(|&name| name != PULSE_AUDIO);
    cfg!(target_os = "linux").then_some(PULSE_AUDIO).into_iter().chain(others)
}

/// Connects to the host whose name starts with `wanted`, or else to the best one that is running.
pub fn connect(wanted: Option<&str>) -> Result<Box<dyn Host>, LiveError> {
    let unknown = || LiveError::UnknownHost {
        wanted: wanted.unwrap_or("default").into(),
        known: host_names().collect(),
    };
    let Some(wanted) = wanted else {
        let mut outcome = Err(unknown());
        for name in host_names().filter(|&name| name != JACK && name != "ASIO") {
            outcome = outcome.or_else(|_| connect_to(name));
        }
        return outcome;
    };
    let starting_with = |prefix: &str| {
        host_names().find(|name| name.to_lowercase().starts_with(&prefix.to_lowercase()))
    };
    // PipeWire answers as a PulseAudio server.
    let alias = || starting_with(PULSE_AUDIO).filter(|_| wanted.eq_ignore_ascii_case("pipewire"));
    connect_to(starting_with(wanted).or_else(alias).ok_or_else(unknown)?)
}

fn connect_to(name: &'static str) -> Result<Box<dyn Host>, LiveError> {
    #[cfg(target_os = "linux")]
    if name == PULSE_AUDIO {
        return Ok(Box::new(super::pulse::PulseHost::connect()?));
    }
    Ok(Box::new(CpalHost::connect(name)?))
}
