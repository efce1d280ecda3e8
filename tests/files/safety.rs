//! Whatever goes wrong, old files are untouched and nothing half-written is left.

use std::io::{Read, Write};

use fustft::io::{FileErrorKind, OutputFile, Overwrite};

use crate::support::*;

#[test]
fn an_output_is_replaced_only_with_force() {
    let folder = Folder::with("in.wav", &noise_wav(100));
    folder.write("out.wav", b"old");
    assert_says(folder.expect(1, "render in.wav out.wav"), "--force");
    assert_eq!(folder.read("out.wav"), b"old");
    folder.run("render in.wav out.wav --force");
    assert_eq!(folder.decode("out.wav").frames(), 100);
    assert_eq!(folder.names(), ["in.wav", "out.wav"]);
}

#[test]
fn the_input_can_be_its_own_output() {
    let folder = Folder::with("in.wav", &noise_wav(100_000));
    folder.run("render in.wav other.wav");
    folder.expect(1, "render in.wav in.wav");
    assert!(folder.read("in.wav") == noise_wav(100_000));
    folder.run("render in.wav in.wav --force");
    assert!(folder.read("in.wav") == folder.read("other.wav"));
}

#[test]
fn a_file_appears_only_on_commit_and_spares_one_made_meanwhile() {
    let folder = Folder::new();
    let mut dropped = OutputFile::create(folder.path("a"), Overwrite::Refuse).unwrap();
    dropped.write_all(b"half").unwrap();
    assert!(!folder.path("a").exists());
    drop(dropped);
    assert_eq!(folder.names(), [""; 0]);

    let late = OutputFile::create(folder.path("a"), Overwrite::Refuse).unwrap();
    folder.write("a", b"first");
    assert!(matches!(late.commit().unwrap_err().kind(), FileErrorKind::AlreadyExists));
    assert_eq!((folder.read("a"), folder.names()), (b"first".to_vec(), vec!["a".to_owned()]));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("in.wav", &noise_wav(200_000));
    let mut child = folder.fustft("render in.wav -").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), stderr(&output).as_str()), (Some(0), ""));
}

#[cfg(unix)]
mod unix {
    use std::fs::Permissions;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Stdio};

    use super::*;

    /// Feeds more than a pipe holds, so the output is under way when this returns.
    fn start_and_feed(command: &mut Command) -> Child {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&noise_wav(400_000)[..1_200_044]).unwrap();
        child
    }

    fn send(folder: &Folder, signal: i32, child: &Child) {
        let kill = format!("kill -{signal} {}", child.id());
        assert!(folder.program("sh", "-c").arg(kill).status().unwrap().success());
    }

    #[test]
    fn an_interrupt_leaves_the_old_output_and_no_temporary_file() {
        for (signal, input_ends_too) in [(2, false), (2, true), (15, false)] {
            let folder = Folder::with("out.wav", b"old");
            let mut child =
                start_and_feed(&mut folder.fustft("render - out.wav --force --report r.json"));
            assert_eq!(folder.names().len(), 3);
            send(&folder, signal, &child);
            let _open_input = child.stdin.take().filter(|_| !input_ends_too);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!((folder.read("out.wav"), folder.names().len()), (b"old".to_vec(), 1));
        }
    }

    #[test]
    fn a_hangup_under_nohup_is_ignored() {
        let folder = Folder::new();
        let mut command = folder.program("nohup", "");
        let mut child = start_and_feed(
            command.arg(env!("CARGO_BIN_EXE_fustft")).args(["render", "-", "out.wav"]),
        );
        send(&folder, 1, &child);
        assert!(child.wait().unwrap().success());
        assert_eq!(folder.decode("out.wav").frames(), 300_000);
    }

    /// A limit on file size makes writes fail midway, as a full disk does.
    #[test]
    fn running_out_of_room_leaves_the_old_output() {
        for name in ["out.wav", "out.flac"] {
            let folder = Folder::with("in.wav", &noise_wav(200_000));
            folder.write(name, b"old");
            let mut command = folder.program("sh", "-c");
            command.arg("ulimit -f 100; exec \"$@\"").args(["sh", env!("CARGO_BIN_EXE_fustft")]);
            let output = command.args(["render", "in.wav", name, "--force"]).output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert_says(stderr(&output), &format!("cannot write {name}"));
            assert_eq!((folder.read(name), folder.names().len()), (b"old".to_vec(), 2));
        }
    }

    #[test]
    fn links_and_permissions_are_kept() {
        let folder = Folder::with("in.wav", &noise_wav(100));
        let mode = |name: &str| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
        folder.write("store/real.wav", b"old");
        std::fs::set_permissions(folder.path("store/real.wav"), Permissions::from_mode(0o640))
            .unwrap();
        symlink("store/real.wav", folder.path("link.wav")).unwrap();
        folder.run("render in.wav link.wav --force");
        assert!(folder.path("link.wav").is_symlink());
        assert_eq!(
            (folder.decode("store/real.wav").frames(), mode("store/real.wav")),
            (100, 0o640)
        );
        folder.run("render in.wav new.wav");
        assert_eq!(mode("new.wav"), mode("in.wav"));
    }

    #[test]
    fn a_named_pipe_is_written_not_replaced() {
        let folder = Folder::with("in.wav", &noise_wav(100));
        assert!(folder.program("mkfifo", "pipe").status().unwrap().success());
        let mut child = folder.fustft("render in.wav pipe --preset flat").spawn().unwrap();
        assert_eq!(folder.read("pipe"), noise_wav(100));
        assert!(child.wait().unwrap().success());
    }
}
