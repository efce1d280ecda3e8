//! ALSA, JACK, WASAPI and Core Audio, through cpal.

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, ErrorKind, StreamConfig, SupportedBufferSize, SupportedStreamConfig,
    SupportedStreamConfigRange,
};

use super::backend::Endpoint;
use super::cpal_stream::CpalEndpoint;
use super::heartbeat::Scheduling;
use super::host::{Detail, Host, JACK, StreamRequest, not_running};
use crate::live::description::{DeviceInfo, Direction, StreamFormat, StreamInfo, printable};
use crate::live::error::LiveError;

const WASAPI: &str = "WASAPI";
/// Stands in for a size that the device chooses and does not tell.
const ASSUMED_BLOCK_FRAMES: u32 = 1024;

pub struct CpalHost(cpal::Host);

impl CpalHost {
    pub fn connect(name: &'static str) -> Result<Self, LiveError> {
        // Stops alsa-lib from printing a line for each device that this thread fails to open.
        #[cfg(target_os = "linux")]
        let _ = alsa::Output::local_error_handler();
        #[cfg(windows)]
        keep_com_alive();
        let id = cpal::available_hosts().into_iter().find(|id| id.name() == name);
        let host = cpal::host_from_id(id.ok_or_else(|| not_running(name))?)
            .map_err(|error| unavailable(name, &error))?;
        // Without a server, cpal's JACK host opens all the same and is empty.
        if name == JACK && host.default_output_device().is_none() {
            return Err(not_running(name));
        }
        Ok(Self(host))
    }

    fn devices(&self, direction: Direction) -> Result<Vec<Device>, LiveError> {
        let devices = self.0.devices().map_err(|error| unavailable(self.name(), &error))?;
        // Asking the description is cheap; asking for the formats would open the device.
        let fits = |device: &Device| match (device.description(), direction) {
            (Ok(description), Direction::Input) => description.supports_input(),
            (Ok(description), Direction::Output) => description.supports_output(),
            (Err(_), _) => false,
        };
        Ok(devices.filter(fits).collect())
    }

    fn default(&self, direction: Direction) -> Option<Device> {
        match direction {
            Direction::Input => self.0.default_input_device(),
            Direction::Output => self.0.default_output_device(),
        }
    }
}

impl Host for CpalHost {
    fn name(&self) -> &'static str {
        self.0.id().name()
    }

    fn list(&mut self, direction: Direction, detail: Detail) -> Result<Vec<DeviceInfo>, LiveError> {
        let describe = |(device, number): (&Device, usize)| {
            let config = (detail == Detail::Formats).then(|| default_config(device, direction));
            let format = config.and_then(Result::ok).as_ref().map(format_of);
            DeviceInfo { number, format, ..name_of(device) }
        };
        Ok(self.devices(direction)?.iter().zip(1..).map(describe).collect())
    }

    fn default_device(&mut self, direction: Direction) -> Option<DeviceInfo> {
        Some(DeviceInfo { is_default: true, ..name_of(&self.default(direction)?) })
    }

    fn open(
        self: Box<Self>,
        wanted: &DeviceInfo,
        request: StreamRequest,
    ) -> Result<Box<dyn Endpoint>, LiveError> {
        let (host, direction, name) = (self.name(), request.direction, wanted.name.clone());
        // On Windows and macOS the default device moves to the loudspeakers when headphones are
        // unplugged. The same device from the list stays put.
        let mut devices = self.devices(direction)?.into_iter().chain(self.default(direction));
        let Some(device) = devices.find(|device| name_of(device).id == wanted.id) else {
            return Err(LiveError::Gone { direction, name });
        };
        let usual = default_config(&device, direction).map_err(|error| match error.kind() {
            // ALSA offers a default whether or not there is anything behind it.
            ErrorKind::DeviceNotAvailable if wanted.is_default => {
                LiveError::NoDevice { host, direction }
            }
            _ => LiveError::Device { direction, name: name.clone(), cause: error.to_string() },
        })?;
        // WASAPI's default has all the channels, and it would fill any more with a mix of those.
        let supported = if usize::from(usual.channels()) < request.least_channels && host != WASAPI
        {
            let offers = device.supported_input_configs().into_iter().flatten();
            widen(&usual, offers, request.least_channels).unwrap_or(usual)
        } else {
            usual
        };
        let (block_frames, buffer_size) = size_buffer(host, &supported, request);
        let (id, format) = (wanted.id.clone(), format_of(&supported));
        Ok(Box::new(CpalEndpoint {
            stream: None,
            device,
            config: StreamConfig { buffer_size, ..supported.config() },
            sample_format: supported.sample_format(),
            scheduling: scheduling(host, &id, direction),
            has_fixed_period: host == WASAPI,
            info: StreamInfo {
                direction,
                host,
                name,
                id,
                format,
                buffer_frames: block_frames as usize,
            },
        }))
    }
}

/// cpal makes one device enumerator for the whole process, on the first thread that wants it, and
/// shuts COM down when that thread ends. So the first is a thread that never ends.
#[cfg(windows)]
fn keep_com_alive() {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (made, wait) = crossbeam_channel::bounded::<()>(0);
        std::thread::spawn(move || {
            drop(cpal::default_host().devices());
            drop(made);
            loop {
                std::thread::park();
            }
        });
        let _ = wait.recv();
    });
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables, reason = "only ALSA asks"))]
fn scheduling(host: &str, id: &str, direction: Direction) -> Scheduling {
    // These schedule their own threads, and better than we would.
    if host == JACK || cfg!(target_vendor = "apple") {
        return Scheduling::Unchanged;
    }
    // An ALSA device with no card leads to a server. Its stream spins while it waits for a helper
    // thread, which real-time priority would keep from ever running.
    #[cfg(target_os = "linux")]
    {
        let way = match direction {
            Direction::Input => alsa::Direction::Capture,
            Direction::Output => alsa::Direction::Playback,
        };
        let info = alsa::PCM::new(id, way, true).and_then(|device| device.info());
        if info.is_ok_and(|info| info.get_card() < 0) {
            return Scheduling::Unchanged;
        }
    }
    Scheduling::RealTime
}

/// The configuration nearest to `usual` that has `least_channels`, or failing that the most.
fn widen(
    usual: &SupportedStreamConfig,
    offers: impl Iterator<Item = SupportedStreamConfigRange>,
    least_channels: usize,
) -> Option<SupportedStreamConfig> {
    let at_usual_rate = |offer: SupportedStreamConfigRange| {
        let rate_hz = usual.sample_rate().clamp(offer.min_sample_rate(), offer.max_sample_rate());
        offer.with_sample_rate(rate_hz)
    };
    offers.map(at_usual_rate).min_by_key(|config| {
        let (channels, format) = (usize::from(config.channels()), config.sample_format());
        (
            least_channels.saturating_sub(channels),
            config.sample_rate().abs_diff(usual.sample_rate()),
            channels,
            format != usual.sample_format(),
            format.sample_size().abs_diff(size_of::<f32>()),
        )
    })
}

/// The block that the bridge should allow for, and what to ask of cpal.
fn size_buffer(
    host: &str,
    config: &SupportedStreamConfig,
    request: StreamRequest,
) -> (u32, BufferSize) {
    let (least, most) = match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => (min, max.max(min)),
        SupportedBufferSize::Unknown => (1, u32::MAX),
    };
    match request.block_frames(config.sample_rate(), least) {
        None => (ASSUMED_BLOCK_FRAMES, BufferSize::Default),
        // WASAPI calls once a period whatever is asked, and cpal gives that as the only size. Yet
        // the size sets the device's whole ring, and with it how late a callback may be.
        Some(frames) if host == WASAPI => (frames, BufferSize::Fixed(frames.saturating_mul(2))),
        Some(frames) => (frames.min(most), BufferSize::Fixed(frames.min(most))),
    }
}

fn unavailable(host: &'static str, error: &cpal::Error) -> LiveError {
    LiveError::HostUnavailable { host, cause: error.to_string() }
}

fn default_config(
    device: &Device,
    direction: Direction,
) -> Result<SupportedStreamConfig, cpal::Error> {
    match direction {
        Direction::Input => device.default_input_config(),
        Direction::Output => device.default_output_config(),
    }
}

fn format_of(config: &SupportedStreamConfig) -> StreamFormat {
    StreamFormat {
        sample_rate_hz: config.sample_rate(),
        channels: config.channels().into(),
        sample_format: config.sample_format().to_string(),
    }
}

fn name_of(device: &Device) -> DeviceInfo {
    let id = device.id().map(|id| printable(id.id())).unwrap_or_default();
    let name = device.description().map_or_else(|_| id.clone(), |about| printable(about.name()));
    DeviceInfo { number: 0, name, id, is_default: false, format: None }
}

#[cfg(test)]
mod tests {
    use cpal::SampleFormat::{F32, I16, I32};

    use super::*;
    use crate::live::devices::backend::BufferRequest;
    use crate::live::devices::host::Purpose;

    const PERIOD: SupportedBufferSize = SupportedBufferSize::Range { min: 480, max: 480 };

    #[test]
    fn an_interface_is_opened_with_the_fewest_channels_that_will_do() {
        let usual = SupportedStreamConfig::new(2, 48_000, PERIOD, F32);
        let offers = [(2, F32), (8, I32), (6, I16), (6, I32)].map(|(channels, format)| {
            SupportedStreamConfigRange::new(channels, 44_100, 96_000, PERIOD, format)
        });
        for (least, channels) in [(4, 6), (7, 8), (9, 8)] {
            let config = widen(&usual, offers.into_iter(), least).unwrap();
            assert_eq!(config, SupportedStreamConfig::new(channels, 48_000, PERIOD, I32));
        }
    }

    #[test]
    fn the_buffer_grows_past_the_period_on_wasapi_alone() {
        let config = SupportedStreamConfig::new(2, 48_000, PERIOD, F32);
        let size = |host, buffer| {
            let (direction, purpose) = (Direction::Output, Purpose::Listening);
            let request = StreamRequest {
                direction,
                purpose,
                buffer,
                block_seconds: 0.005,
                least_channels: 0,
            };
            size_buffer(host, &config, request)
        };
        assert_eq!(size(WASAPI, BufferRequest::Frames(2048)), (2048, BufferSize::Fixed(4096)));
        assert_eq!(size(WASAPI, BufferRequest::Frames(64)), (480, BufferSize::Fixed(960)));
        assert_eq!(size(WASAPI, BufferRequest::Automatic { doublings: 1 }).0, 960);
        assert_eq!(size(JACK, BufferRequest::Frames(2048)), (480, BufferSize::Fixed(480)));
    }
}
