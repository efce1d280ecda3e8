//! ffmpeg as a child process: it opens only the file that is named, and leaves nothing behind.

use std::io::{ErrorKind, Write};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::support::*;

/// The program, with a shell script for its ffmpeg. Temporary files go in the folder too.
fn with_script(folder: &Folder, script: &str, arguments: &str) -> Command {
    // Copied by another process, since a file that this one has had open may be busy in a fork.
    folder.write("tool/text", format!("#!/bin/sh\n{script}\n"));
    ends_with(0, &mut folder.program("cp", "tool/text tool/ffmpeg"));
    std::fs::set_permissions(folder.path("tool/ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = folder.fustft(arguments);
    command.env("FUSTFT_FFMPEG", folder.path("tool/ffmpeg")).env("TMPDIR", folder.path(""));
    command
}

#[test]
fn an_encoder_that_fails_dies_or_does_nothing_leaves_the_old_output() {
    let scripts = [
        ("echo Unknown encoder >&2; exit 3", "status 3: Unknown encoder"),
        ("head -c 9000 >/dev/null; kill -9 $$", "was stopped"),
        ("cat >/dev/null; exit 1", "status 1"),
        ("cat >/dev/null", "did not finish"),
        ("exit 0", "did not finish"),
    ];
    for (script, words) in scripts {
        let folder = Folder::with("in.wav", &noise_wav(100_000));
        folder.write("out.mp3", b"old");
        let mut command =
            with_script(&folder, script, "render in.wav out.mp3 --force --preset flat");
        assert_says(stderr(&ends_with(1, &mut command)), words);
        assert_eq!(folder.names(), ["in.wav", "out.mp3", "tool"]);
        assert_eq!(folder.read("out.mp3"), b"old");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_dying_midway_is_not_taken_for_the_end_of_the_sound() {
    let folder = Folder::with("in.wav", &noise_wav(100_000));
    folder.ffmpeg("-i in.wav in.au");
    let script = r#"case "$*" in *"-f wav"*) ffmpeg "$@" | head -c 90000; kill -9 $$;; esac; exec ffmpeg "$@""#;
    let output = ends_with(1, &mut with_script(&folder, script, "render in.au out.wav"));
    assert_says(stderr(&output), "cannot read in.au: ffmpeg was stopped");
    assert_eq!(folder.names(), ["in.au", "in.wav", "tool"]);
}

#[test]
fn an_interrupt_ends_the_child_and_leaves_no_file() {
    let folder = Folder::new();
    // It would outlive the end of its input.
    let script = "echo $$ >tool/id; cat >/dev/null; exec sleep 60";
    let mut command = with_script(&folder, script, "render - out.mp3 --preset flat");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than all the queues hold, so the script has started when this returns.
    child.stdin.as_mut().unwrap().write_all(&noise_wav(900_000)[..3_000_000]).unwrap();
    ends_with(0, folder.program("sh", "-c").arg(format!("kill -2 {}", child.id())));
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(folder.names(), ["tool"]);
    let lives = folder.program("sh", "-c").arg("kill -0 $(cat tool/id)").output().unwrap();
    assert!(!lives.status.success());
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_takes_any_name_for_a_file() {
    let folder = Folder::with("in.wav", &noise_wav(5000));
    folder.ffmpeg("-i in.wav in.au");
    for name in ["-y", "pipe:0", "concat:a|b", "take %03d 'x' é\n"] {
        let (input, output) = (format!("{name}.au"), format!("{name}.mp3"));
        folder.write(&input, folder.read("in.au"));
        ends_with(0, folder.fustft("render --preset flat --").args([&input, &output]));
        assert_eq!(folder.decode(&output).frames(), 5000);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_follows_no_playlist_to_an_address_or_another_file() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = format!("http://{}/a.mp3", listener.local_addr().unwrap());
    let folder = Folder::with("in.wav", &noise_wav(5000));
    let playlist =
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n");
    folder.write("list.m3u8", playlist);
    folder.write("script.mp4", "ffconcat version 1.0\nfile in.wav\n");
    for name in ["list.m3u8", "script.mp4"] {
        folder.fails(&format!("render {name} out.wav"), 1, "not audio");
    }
    folder.fails(&format!("render {address} out.wav"), 1, "cannot read");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn the_cause_of_a_failure_is_quoted_and_not_its_aftermath() {
    let aftermath = "echo '[af#0:0 @ 0x1] Task finished'; echo One; echo Two; echo Three";
    for (cause, words) in [
        ("[aost#0:0 @ 0x1] Unknown encoder 'libmp3lame'", "built without libmp3lame"),
        ("[a @ 0x1] [b @ 0x2] The cause", "status 1: The cause; One; Three"),
    ] {
        let folder = Folder::with("in.wav", &noise_wav(100));
        let script = format!("exec >&2; echo \"{cause}\"; {aftermath}; exit 1");
        let output = ends_with(1, &mut with_script(&folder, &script, "render in.wav out.mp3"));
        assert_says(stderr(&output), words);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_needs_neither_the_temporary_folder_nor_hidden_files() {
    let folder = Folder::with("in.wav", &noise_wav(5000));
    folder.ffmpeg("-i in.wav -metadata title=Take in.au");
    std::fs::create_dir(folder.path("private")).unwrap();
    let script = r#"case "$*" in */private/*|*/.fustft*) exit 1;; esac; exec ffmpeg "$@""#;
    let mut command = with_script(&folder, script, "render - out.mp3 --preset flat");
    command.env("TMPDIR", folder.path("private"));
    ends_with(0, command.stdin(std::fs::File::open(folder.path("in.au")).unwrap()));
    assert_eq!(folder.probe("out.mp3")["format"]["tags"]["title"], "Take");
    assert_eq!(folder.names(), ["in.au", "in.wav", "out.mp3", "private", "tool"]);
}
