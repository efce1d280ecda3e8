//! The sidechain's bus, in every shape that hosts give it.

use vst3::Steinberg::Vst::ProcessModes_::kRealtime;

use super::host::{Key, MAIN_CLASS, SIDECHAIN_CLASS, Vst3Host};
use crate::RATE_HZ;
use crate::support::signal::{self, difference_db, rms_db};

fn ducker(class: &[u8; 16], buses: &[usize]) -> (Vst3Host, Vec<usize>) {
    let host = Vst3Host::new(class);
    let widths = host.arrange(buses).unwrap_or_else(|| panic!("{buses:?} is refused"));
    ["compressor.enabled", "compressor.sidechain"].iter().for_each(|id| host.set(id, "on"));
    host.activate(kRealtime);
    (host, widths)
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn both_classes_duck_with_a_mono_or_a_stereo_key() {
    let layouts = [[2, 2], [2, 1], [1, 1], [1, 2]];
    for (class, layouts) in [(MAIN_CLASS, &layouts[..]), (SIDECHAIN_CLASS, &layouts[..2])] {
        for buses in layouts {
            let (host, widths) = ducker(class, buses);
            assert_eq!(widths, buses);
            let tone = |channels, peak| signal::tone(channels, 14_400, 1000.0 / RATE_HZ, peak);
            let input = tone(buses[0], 0.003);
            for output in host.bounce(&input, Key::Connected(&tone(buses[1], 0.5))) {
                assert!(rms_db(&output[7200..9600]) < rms_db(&input[0]) - 10.0, "{buses:?}");
            }
        }
    }
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_sidechain_that_is_unconnected_in_any_way_is_silent() {
    for (class, channels) in [(SIDECHAIN_CLASS, 2), (MAIN_CLASS, 2), (MAIN_CLASS, 1)] {
        let input = signal::noise(channels, 5000, 0.9, 1);
        for (buses, key) in [
            (&[channels, channels][..], Key::NullChannels),
            (&[channels, channels], Key::NoBus),
            (&[channels, 0], Key::NoChannels),
            // As in a project from when the main class had no sidechain.
            (&[channels], Key::NoBus),
        ] {
            let (host, widths) = ducker(class, buses);
            assert_eq!(widths[0], channels);
            assert!(difference_db(&host.bounce(&input, key), &input) < -110.0, "{buses:?}");
        }
    }
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn tracks_of_up_to_eight_channels_keep_their_speakers_and_are_processed() {
    use vst3::Steinberg::Vst::SpeakerArr::*;

    for speakers in [k30Cine, k40Music, kAmbi1stOrderACN, k50, k51, k60Music, k61Cine, k71Music] {
        let host = Vst3Host::new(MAIN_CLASS);
        assert_eq!(host.arrange_speakers(&[speakers, speakers]), Some(vec![speakers, kStereo]));
        ["compressor.enabled", "compressor.sidechain"].iter().for_each(|id| host.set(id, "on"));
        host.activate(kRealtime);
        let tone = |channels, peak| signal::tone(channels, 14_400, 1000.0 / RATE_HZ, peak);
        let input = tone(speakers.count_ones() as usize, 0.003);
        for output in host.bounce(&input, Key::Connected(&tone(2, 0.5))) {
            assert!(rms_db(&output[7200..9600]) < rms_db(&input[0]) - 10.0, "{speakers:#x}");
        }
    }
}
