//! Asks RealtimeKit for the priority that a desktop user may not take.
//!
//! The system's own D-Bus tools make the calls, so that the program needs no library for it.

use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use crate::live::description::Direction;

const SERVICE: &str = "org.freedesktop.RealtimeKit1";
const OBJECT: &str = "/org/freedesktop/RealtimeKit1";
/// The same as the audio threads ask for directly.
const PRIORITY: u64 = 10;

/// The latest input thread and output thread that were promoted.
static PROMOTED: [AtomicI32; 2] = [const { AtomicI32::new(0) }; 2];

/// Returns whether `thread`, which belongs to this process, now has real-time priority.
pub fn promote(thread: libc::pid_t, direction: Direction) -> bool {
    let attempt = || {
        let priority = property("MaxRealtimePriority")?.min(PRIORITY);
        limit_unbroken_time(property("RTTimeUSecMax")?)?;
        PROMOTED[direction as usize].store(thread, Relaxed);
        let arguments = [
            ("uint64", 't', std::process::id().to_string()),
            ("uint64", 't', thread.to_string()),
            ("uint32", 'u', priority.to_string()),
        ];
        call(SERVICE, "MakeThreadRealtimeWithPID", &arguments)
    };
    attempt().is_some()
}

/// RealtimeKit serves only a process that is killed once a real-time thread has run for `most_us`
/// without sleeping. An overloaded engine or a broken device would do that, so the warning that
/// comes halfway there makes the threads ordinary again.
fn limit_unbroken_time(most_us: u64) -> Option<()> {
    static IS_HANDLED: LazyLock<bool> = LazyLock::new(|| {
        // SAFETY: `demote` only reads atomics and makes system calls, which a handler may do.
        unsafe { signal_hook::low_level::register(libc::SIGXCPU, demote) }.is_ok()
    });
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a local.
    (*IS_HANDLED && unsafe { libc::getrlimit(libc::RLIMIT_RTTIME, &mut limit) } == 0)
        .then_some(())?;
    limit.rlim_max = limit.rlim_max.min(most_us as libc::rlim_t);
    limit.rlim_cur = limit.rlim_max / 2;
    // SAFETY: as above.
    (unsafe { libc::setrlimit(libc::RLIMIT_RTTIME, &limit) } == 0).then_some(())
}

fn demote() {
    // The flag came with the priority, and only root may drop it.
    let policy = libc::SCHED_OTHER | libc::SCHED_RESET_ON_FORK;
    for thread in PROMOTED.iter().map(|thread| thread.load(Relaxed)) {
        // SAFETY: all zeros is a valid `sched_param`, and outlives the call. Signal 0 only checks
        // that the id is still one of this process's threads.
        unsafe {
            let ordinary: libc::sched_param = std::mem::zeroed();
            if libc::syscall(libc::SYS_tgkill, libc::getpid(), thread, 0) == 0 {
                libc::syscall(libc::SYS_sched_setscheduler, thread, policy, &raw const ordinary);
            }
        }
    }
}

fn property(name: &str) -> Option<u64> {
    let arguments = [SERVICE, name].map(|text| ("string", 's', text.to_owned()));
    let reply = call("org.freedesktop.DBus.Properties", "Get", &arguments)?;
    // Both tools print the type and then the value.
    reply.split_whitespace().last()?.parse().ok()
}

/// Each argument is its type as `dbus-send` and as `busctl` spell it, and its value.
fn call(interface: &str, method: &str, arguments: &[(&str, char, String)]) -> Option<String> {
    let mut dbus_send = Command::new("dbus-send");
    dbus_send
        .args(["--system", "--print-reply", "--reply-timeout=5000", &format!("--dest={SERVICE}")])
        .args([OBJECT, &format!("{interface}.{method}")])
        .args(arguments.iter().map(|(kind, _, value)| format!("{kind}:{value}")));
    let mut busctl = Command::new("busctl");
    busctl
        .args(["--system", "--timeout=5", "call", SERVICE, OBJECT, interface, method])
        .arg(arguments.iter().map(|&(_, kind, _)| kind).collect::<String>())
        .args(arguments.iter().map(|(_, _, value)| value));
    let run = |mut tool: Command| tool.stdin(Stdio::null()).output().ok();
    let output = run(dbus_send).or_else(|| run(busctl))?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}
