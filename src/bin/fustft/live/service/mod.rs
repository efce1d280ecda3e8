//! Starts the virtual microphone at login, through a systemd user unit.

mod unit;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, bail, ensure};
use fustft::FactoryPreset;
use fustft::io::{OutputFile, Overwrite};

use super::Args;
use crate::messages::say;
use crate::usage::usage_error;

const UNIT: &str = "fustft-microphone.service";

pub fn install(args: &Args) -> anyhow::Result<()> {
    let path = unit_path()?;
    let host = args.host.as_deref().unwrap_or_default().to_lowercase();
    if !"pulseaudio".starts_with(&host) && host != "pipewire" {
        return Err(usage_error("the service needs PulseAudio or PipeWire: leave out --host"));
    }
    let text = unit::text(&std::env::current_exe()?, &service_arguments()?)?;
    let earlier = fs::read(&path).ok();
    let is_foreign = earlier.as_deref().is_some_and(|it| !unit::is_ours(it));
    ensure!(
        args.force || !is_foreign,
        "{} was not written by fustft; --force replaces it",
        path.display()
    );
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    OutputFile::save(&path, text, Overwrite::Replace)?;
    if let Err(error) =
        systemctl(&["daemon-reload"]).and_then(|()| systemctl(&["enable", "--now", UNIT]))
    {
        match earlier {
            Some(earlier) => fs::write(&path, earlier)?,
            None => {
                // It may have been enabled, and then failed to start.
                let _ = systemctl(&["disable", UNIT]);
                fs::remove_file(&path)?;
            }
        }
        return Err(error.context("the service was not installed"));
    }
    if earlier.is_some() {
        systemctl(&["restart", UNIT])?;
    }
    say(&format!(
        "installed {}\n\
         choose \"FUSTFT Microphone\" in your calls; it is there from each login on\n\
         `journalctl --user -u {UNIT}` shows its messages, and `fustft live --remove-service` removes it",
        path.display()
    ));
    Ok(())
}

pub fn remove() -> anyhow::Result<()> {
    let path = unit_path()?;
    let Ok(text) = fs::read(&path) else {
        say("the service is not installed");
        return Ok(());
    };
    ensure!(unit::is_ours(&text), "{} was not written by fustft, and stays", path.display());
    systemctl(&["disable", "--now", UNIT]).context("the service was not removed")?;
    fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    systemctl(&["daemon-reload"])?;
    say(&format!("removed {}", path.display()));
    Ok(())
}

fn unit_path() -> anyhow::Result<PathBuf> {
    ensure!(
        cfg!(target_os = "linux"),
        "the service needs Linux with systemd; here, start `fustft live --virtual-mic --wait` at login"
    );
    let named =
        std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = named.or_else(|| Some(std::env::home_dir()?.join(".config")));
    Ok(folder.context("there is no home folder")?.join("systemd/user").join(UNIT))
}

fn systemctl(arguments: &[&str]) -> anyhow::Result<()> {
    let output = Command::new("systemctl").arg("--user").args(arguments).output().context(
        "cannot run systemctl; without systemd, start `fustft live --virtual-mic --wait` at login",
    )?;
    if !output.status.success() {
        let cause = String::from_utf8_lossy(&output.stderr);
        bail!("`systemctl --user {}` failed: {}", arguments.join(" "), cause.trim());
    }
    Ok(())
}

/// The options as they were typed, made to mean the same in another folder and on another day.
fn service_arguments() -> anyhow::Result<Vec<OsString>> {
    const IMPLIED: [&str; 3] = ["--virtual-mic", "--wait", "--plain"];
    const DROPPED: [&str; 2] = ["--install-service", "--force"];
    let mut arguments: Vec<OsString> =
        ["live"].into_iter().chain(IMPLIED).map(Into::into).collect();
    let mut typed = std::env::args_os().skip_while(|word| word != "live").skip(1);
    while let Some(word) = typed.next() {
        let text = word.to_str().with_context(|| format!("{word:?} is not valid text"))?;
        let (option, joined) =
            text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b.into())));
        if !matches!(option, "--preset" | "--profile" | "--input") {
            arguments
                .extend((!IMPLIED.contains(&text) && !DROPPED.contains(&text)).then_some(word));
            continue;
        }
        let value: OsString = joined.or_else(|| typed.next()).unwrap_or_default();
        let value = match (option, value.to_str()) {
            ("--input", Some(name)) => lasting_input(name)?.into(),
            ("--preset", Some(name)) if FactoryPreset::from_name(name).is_some() => value,
            _ => std::path::absolute(Path::new(&value))?.into(),
        };
        // Apart from its option, a name that starts with a hyphen would be taken for another.
        match value.as_encoded_bytes().starts_with(b"-") {
            true => {
                arguments.push([OsString::from(option), "=".into(), value].into_iter().collect())
            }
            false => arguments.extend([option.into(), value]),
        }
    }
    Ok(arguments)
}

/// A device's number changes from one login to the next, and its id does not.
fn lasting_input(name: &str) -> anyhow::Result<String> {
    let Some(number) = name.parse::<usize>().ok().filter(|_| name.len() <= 2) else {
        return Ok(name.into());
    };
    let inputs =
        fustft::live::hosts().into_iter().next().map(|host| host.inputs).unwrap_or_default();
    let input = inputs.into_iter().find(|input| input.number == number);
    Ok(input.with_context(|| format!("there is no input {number}; see `fustft devices`"))?.id)
}
