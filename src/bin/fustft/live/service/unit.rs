//! The text of the unit file.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::ensure;

const HEADING: &str =
    "# Written by `fustft live --install-service`, and removed by `--remove-service`.";

pub fn is_ours(text: &[u8]) -> bool {
    text.starts_with(HEADING.as_bytes())
}

pub fn text(program: &Path, arguments: &[OsString]) -> anyhow::Result<String> {
    let is_refused = |letter: char| letter.is_control() || "\"'\\".contains(letter);
    ensure!(
        !program.to_string_lossy().contains(is_refused),
        "systemd starts no program with a quote or a backslash in its path; move {}",
        program.display()
    );
    let mut command = quoted(program.as_os_str());
    for argument in arguments {
        // systemd puts variables into the arguments, but not into the program's path.
        command = format!("{command} {}", quoted(argument).replace('$', "$$"));
    }
    // Status 2 is wrong usage, which another attempt would not mend.
    Ok(format!(
        "{HEADING}\n\
         [Unit]\n\
         Description=FUSTFT Microphone\n\
         After=pipewire-pulse.service wireplumber.service pulseaudio.service\n\
         \n\
         [Service]\n\
         ExecStart={command}\n\
         Restart=on-failure\n\
         RestartSec=5\n\
         RestartPreventExitStatus=2\n\
         \n\
         [Install]\n\
         WantedBy=default.target\n"
    ))
}

/// One word of a command line, as systemd.service(5) reads it.
fn quoted(word: &OsStr) -> String {
    let mut text = String::new();
    for chunk in word.as_encoded_bytes().utf8_chunks() {
        for letter in chunk.valid().chars() {
            match letter {
                '%' => text.push_str("%%"),
                '"' | '\\' => text.extend(['\\', letter]),
                _ if letter.is_ascii_control() => text += &format!("\\x{:02x}", letter as u8),
                _ => text.push(letter),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./:,=".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) { text } else { format!("\"{text}\"") }
}
