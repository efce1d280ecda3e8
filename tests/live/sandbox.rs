//! A temporary folder, and processes that can reach no sound system but the ones set up in it.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::common::Folder;

pub const FUSTFT: &str = env!("CARGO_BIN_EXE_fustft");

/// Polls `attempt`, for long enough that only a fault, and no busy machine, runs out of time.
pub fn wait_for<T>(what: &str, attempt: impl FnMut() -> Option<T>) -> T {
    wait_up_to(Duration::from_secs(40), what, attempt)
}

pub fn wait_up_to<T>(patience: Duration, what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(began.elapsed() < patience, "gave up waiting for {what}");
        sleep(Duration::from_millis(100));
    }
}

pub struct Sandbox {
    folder: Folder,
    jack_server: String,
    processes: AtomicUsize,
}

impl Sandbox {
    pub fn new() -> Self {
        let folder = Folder::with("alsa.conf", b"");
        fs::write(folder.path("client.conf"), "autospawn = no\n").unwrap();
        // JACK has room for eight names, and forgets a server that crashed only when its name comes
        // up again. So each test of each checkout keeps one name.
        let mut hasher = DefaultHasher::new();
        (FUSTFT, std::thread::current().name()).hash(&mut hasher);
        let jack_server = format!("fustft{:08x}", hasher.finish() as u32);
        Self { folder, jack_server, processes: AtomicUsize::new(0) }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path(name)
    }

    pub fn prefer_programs_in(&self, folder: &Path) {
        let _ = std::os::unix::fs::symlink(folder, self.path("bin"));
    }

    /// `line` is split at spaces. Relative paths lie in the sandbox.
    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = self.folder.program(program, line);
        command
            .env_clear()
            .env(
                "PATH",
                format!("{}:{}", self.path("bin").display(), std::env::var("PATH").unwrap()),
            )
            .env("LANG", "C.UTF-8")
            .env("HOME", self.path(""))
            .env("XDG_RUNTIME_DIR", self.path(""))
            .env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", self.path("bus").display()))
            .env("DBUS_SYSTEM_BUS_ADDRESS", format!("unix:path={}", self.path("bus").display()))
            .env("PULSE_SERVER", format!("unix:{}", self.path("socket").display()))
            .env("PULSE_CLIENTCONFIG", self.path("client.conf"))
            .env("ALSA_CONFIG_PATH", self.path("alsa.conf"))
            .env("JACK_DEFAULT_SERVER", &self.jack_server)
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    /// Real-time priority, where it is allowed, shields a server from other work on the machine.
    #[cfg(feature = "jack")]
    pub fn server_command(&self, program: &str, line: &str) -> Command {
        match self.try_run("chrt", "--fifo 20 true") {
            Some(_) => self.command("chrt", &format!("--fifo 20 {program} {line}")),
            None => self.command(program, line),
        }
    }

    /// The standard output of a program that succeeded.
    pub fn try_run(&self, program: &str, line: &str) -> Option<String> {
        let output = self.command(program, line).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    }

    pub fn run(&self, program: &str, line: &str) -> String {
        self.try_run(program, line).unwrap_or_else(|| panic!("`{program} {line}` failed"))
    }

    pub fn spawn(&self, command: &mut Command) -> Process {
        let number = self.processes.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] = ["out", "err"].map(|kind| self.path(&format!("{number}.{kind}")));
        command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap());
        let child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Process { child, stdout, stderr }
    }

    /// A D-Bus that stands for both the session's and the system's, and can start no service.
    pub fn start_bus(&self) -> Process {
        let socket = self.path("bus");
        let config = format!(
            r#"<busconfig><listen>unix:path={}</listen><policy context="default">
            <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
            </policy></busconfig>"#,
            socket.display()
        );
        fs::write(self.path("bus.conf"), config).unwrap();
        let bus = self.spawn(&mut self.command("dbus-daemon", "--nofork --config-file=bus.conf"));
        wait_for("the bus", || socket.exists().then_some(()));
        bus
    }

    pub fn live(&self, line: &str) -> Process {
        // `FUSTFT_PROGRAM` names another build, for measuring it.
        let program = std::env::var("FUSTFT_PROGRAM").unwrap_or(FUSTFT.into());
        self.spawn(self.command(&program, "live").args(line.split_whitespace()))
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        self.folder.json(name)
    }
}

/// A child that ends when this is dropped.
pub struct Process {
    child: Child,
    pub stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        Command::new("kill").args(["-s", name, &self.id().to_string()]).status().unwrap();
    }

    /// The processor time that all its threads have had.
    pub fn cpu_ticks(&self) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.id())).unwrap();
        let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
        fields.skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    pub fn messages(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap_or_default()).into_owned()
    }

    pub fn wait_for_message(&self, text: &str) {
        wait_for(text, || self.messages().contains(text).then_some(()));
    }

    /// Waits until a second of sound has had time to flow.
    pub fn wait_until_running(&self) {
        self.wait_for_message("wear headphones");
        sleep(Duration::from_secs(1));
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_for("the exit", || self.child.try_wait().unwrap())
    }

    pub fn stop(&mut self, signal: &str) -> ExitStatus {
        self.signal(signal);
        self.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("process {} said:\n{}", self.id(), self.messages());
        }
        if matches!(self.child.try_wait(), Ok(None)) {
            // Servers clean up after themselves only when asked politely.
            self.signal("TERM");
            let began = Instant::now();
            while matches!(self.child.try_wait(), Ok(None)) && began.elapsed().as_secs() < 3 {
                sleep(Duration::from_millis(10));
            }
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
