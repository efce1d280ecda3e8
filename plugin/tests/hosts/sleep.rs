//! The tail that hosts are told, and when a CLAP host may stop sending blocks.

use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::tail::TailLength;
use clack_host::prelude::ProcessStatus;

use crate::support::{Host, Layout, signal};
use crate::{BUSY, MODES, RATE_HZ};

fn finite_tail(host: &mut Host) -> usize {
    let TailLength::Finite(tail) = host.tail() else { panic!("the tail is endless") };
    tail as usize
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn the_tail_is_known_before_the_first_block_and_the_host_is_told_of_each_change() {
    let mut host = Host::new(Layout::Mono);
    let play = |host: &mut Host| {
        host.play(&signal::music(1, 24_000));
        host.requests().tail_changes.swap(0, SeqCst)
    };
    for mode in MODES {
        host.set("transform.mode", mode);
        host.activate(RATE_HZ);
        let tail = finite_tail(&mut host);
        assert!(tail > host.latency(), "{mode}");
        assert_eq!((play(&mut host), finite_tail(&mut host)), (1, tail), "{mode}");
    }
    host.set("freeze.hold", "on");
    assert_eq!((play(&mut host), host.tail()), (1, TailLength::Infinite));
    assert_eq!(play(&mut host), 0);
}

#[test]
#[cfg(target_os = "linux")]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_vst3_host_reads_the_tail_before_activation_and_together_with_a_new_latency() {
    use crate::vst3::host::{MAIN_CLASS, Vst3Host};

    let expected =
        |mode| finite_tail(&mut Host::start(Layout::Stereo, RATE_HZ, &[("transform.mode", mode)]));
    assert_eq!(Vst3Host::new(MAIN_CLASS).tail(), expected("studio"));
    let host = Vst3Host::start(&[("transform.mode", "voice")]);
    assert_eq!(host.tail(), expected("voice"));
    host.set("transform.mode", "studio");
    assert_eq!(host.tail(), expected("studio"));
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn it_may_sleep_once_the_tail_is_over_and_asks_to_be_woken_for_new_values() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    let (tail, state) = (finite_tail(&mut host), host.save());
    let status_after = |host: &mut Host, silent_samples| {
        host.play(&signal::silence(2, silent_samples));
        host.last_status
    };
    host.play(&signal::music(2, 5000));
    assert_eq!(status_after(&mut host, tail - 1), ProcessStatus::Continue);
    assert_eq!(status_after(&mut host, 1), ProcessStatus::ContinueIfNotQuiet);
    assert_eq!(finite_tail(&mut host), tail);

    host.requests().process_requests.store(0, SeqCst);
    assert!(host.load(&state));
    assert_eq!(host.requests().process_requests.load(SeqCst), 1);
    host.set("denoise.learn", "on");
    assert_eq!(host.requests().process_requests.load(SeqCst), 2);
    assert_eq!(status_after(&mut host, 512), ProcessStatus::Continue, "it is learning");
}
