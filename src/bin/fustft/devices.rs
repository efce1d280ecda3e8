//! `fustft devices`.

use std::io::{self, Write};

use fustft::live::{DeviceInfo, HostInfo, LiveError, hosts};

const EXAMPLES: &str = "\
Examples:
  fustft devices
  fustft live --input 2 --output headphones    Use a number or part of a name from the list
  fustft live --host alsa --input 3            Numbers count within one host";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let hosts = hosts();
    let mut out = io::stdout().lock();
    if args.json {
        let hosts: Vec<_> = hosts.iter().map(host_as_json).collect();
        writeln!(out, "{:#}", serde_json::Value::from(hosts))?;
        return Ok(());
    }
    for host in &hosts {
        if let Some(problem) = &host.problem {
            let cause = match problem {
                LiveError::HostUnavailable { cause, .. } => cause.clone(),
                other => other.to_string(),
            };
            writeln!(out, "{}: {cause}", host.name)?;
            continue;
        }
        writeln!(out, "{}{}", host.name, if host.is_default { " (default host)" } else { "" })?;
        print_devices(&mut out, "Inputs", &host.inputs)?;
        print_devices(&mut out, "Outputs", &host.outputs)?;
    }
    Ok(())
}

fn host_as_json(host: &HostInfo) -> serde_json::Value {
    serde_json::json!({
        "name": host.name,
        "is_default": host.is_default,
        "problem": host.problem.as_ref().map(ToString::to_string),
        "inputs": host.inputs,
        "outputs": host.outputs,
    })
}

fn print_devices(out: &mut impl Write, title: &str, devices: &[DeviceInfo]) -> io::Result<()> {
    writeln!(out, "  {title}{}", if devices.is_empty() { ": none" } else { "" })?;
    for DeviceInfo { number, name, id, is_default, format, .. } in devices {
        let format = format.as_ref().map_or("cannot be opened now".into(), ToString::to_string);
        let default = if *is_default { " (default)" } else { "" };
        writeln!(out, "  {number:>3}  {name}{default}\n       [{id}] {format}")?;
    }
    Ok(())
}
