//! Finds the server and its cookie where PulseAudio's own clients do.

use std::ffi::OsStr;
use std::fs;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

const SYSTEM_SOCKET: &str = "/var/run/pulse/native";
const SYSTEM_CONFIG: &str = "/etc/pulse/client.conf";
const USUAL_PORT: u16 = 4713;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(1);

/// The first server that takes the connection. Where servers are named, no others are tried.
pub fn connect() -> Option<UnixStream> {
    match variable("PULSE_SERVER").or_else(|| setting("default-server")) {
        Some(list) => {
            list.as_os_str().as_bytes().split(u8::is_ascii_whitespace).find_map(connect_to)
        }
        None => (runtime_folder().map(|folder| folder.join("native")).into_iter())
            .chain([SYSTEM_SOCKET.into()])
            .find_map(|path| UnixStream::connect(path).ok()),
    }
}

pub fn cookie() -> Option<Vec<u8>> {
    let named = variable("PULSE_COOKIE").or_else(|| setting("cookie-file"));
    let usual = config_folder()?.join(named.unwrap_or_else(|| "cookie".into()));
    fs::read(usual).ok().or_else(|| fs::read(std::env::home_dir()?.join(".pulse-cookie")).ok())
}

/// Takes `/path`, `unix:path`, or `host[:port]` after `tcp:`, `tcp4:`, `tcp6:` or nothing. With
/// `{machine}` in front, it holds only on that machine.
fn connect_to(address: &[u8]) -> Option<UnixStream> {
    if let Some(rest) = address.strip_prefix(b"{") {
        let (machine, address) = rest.split_at(rest.iter().position(|&byte| byte == b'}')?);
        let is_this = machine_id().is_some_and(|id| id.as_bytes() == machine);
        return is_this.then(|| connect_to(&address[1..]))?;
    }
    match address.strip_prefix(b"unix:").or(address.starts_with(b"/").then_some(address)) {
        Some(path) => UnixStream::connect(OsStr::from_bytes(path)).ok(),
        None if address.is_empty() => None,
        None => connect_by_tcp(str::from_utf8(address).ok()?),
    }
}

fn connect_by_tcp(address: &str) -> Option<UnixStream> {
    let (fits, host): (fn(&SocketAddr) -> bool, &str) = match address.split_once(':') {
        Some(("tcp4", host)) => (SocketAddr::is_ipv4, host),
        Some(("tcp6", host)) => (SocketAddr::is_ipv6, host),
        Some(("tcp", host)) => (|_| true, host),
        _ => (|_| true, address),
    };
    let on_usual_port = |_| (host.trim_matches(['[', ']']), USUAL_PORT).to_socket_addrs();
    let mut candidates = host.to_socket_addrs().or_else(on_usual_port).ok()?.filter(fits);
    let socket = candidates.find_map(|it| TcpStream::connect_timeout(&it, CONNECT_TIMEOUT).ok())?;
    socket.set_nodelay(true).ok()?;
    // Reading, writing, timeouts and shutting down are the same calls on both kinds of socket.
    Some(OwnedFd::from(socket).into())
}

fn runtime_folder() -> Option<PathBuf> {
    let in_home = || Some(config_folder()?.join(format!("{}-runtime", machine_id()?)));
    variable("PULSE_RUNTIME_PATH")
        .or_else(|| Some(variable("XDG_RUNTIME_DIR")?.join("pulse")))
        .or_else(in_home)
}

fn config_folder() -> Option<PathBuf> {
    let home = variable("XDG_CONFIG_HOME").or_else(|| Some(std::env::home_dir()?.join(".config")));
    Some(home?.join("pulse"))
}

/// The host name stands in where there is none.
fn machine_id() -> Option<String> {
    let files = ["/etc/machine-id", "/var/lib/dbus/machine-id", "/proc/sys/kernel/hostname"];
    let names = files.into_iter().filter_map(|path| fs::read_to_string(path).ok());
    names.map(|name| name.trim().to_owned()).find(|name| !name.is_empty())
}

/// A value from the first `client.conf` that exists, or from the `client.conf.d` beside it.
fn setting(key: &str) -> Option<PathBuf> {
    let in_home = |folder: &str| Some(std::env::home_dir()?.join(folder));
    let folders = match variable("PULSE_CONFIG_PATH") {
        Some(folder) => vec![Some(folder)],
        None => vec![in_home(".pulse"), config_folder(), in_home(".config/pulse")],
    };
    let mut own = folders.into_iter().flatten().map(|folder| folder.join("client.conf"));
    let main = variable("PULSE_CLIENTCONFIG").or_else(|| own.find(|path| path.exists()));
    let main = main.unwrap_or_else(|| SYSTEM_CONFIG.into());
    let additions = fs::read_dir(main.with_added_extension("d")).into_iter().flatten().flatten();
    let mut files: Vec<_> = additions.map(|entry| entry.path()).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "conf"));
    files.sort();
    let value = files.iter().rev().chain([&main]).find_map(|path| last_value(path, key))?;
    (!value.is_empty()).then(|| value.into())
}

fn last_value(path: &Path, key: &str) -> Option<String> {
    String::from_utf8_lossy(&fs::read(path).ok()?).lines().rev().find_map(|line| {
        let (name, value) = line.split(['#', ';']).next()?.split_once('=')?;
        (name.trim() == key).then(|| value.trim().to_owned())
    })
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
