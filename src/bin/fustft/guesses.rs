//! Tips for those who type another program's words.

use std::path::Path;

use clap::error::{ContextKind, ContextValue};
use fustft::io::FileType;

const COMMANDS: &str =
    "denoise clean cleanup process convert enhance normalize normalise repair fix run";
/// The options of other programs, and ours for the same job.
const OPTIONS: [(&str, &str); 12] = [
    ("--overwrite --replace --yes --clobber -y -f", "--force"),
    ("--normalize --normalise --norm --loudnorm --lufs --target", "--loudness -16"),
    ("--sample-rate --samplerate --resample --sr --ar -r", "--rate HZ"),
    ("--channels --downmix --ac -c", "--mono"),
    ("--resume --continue --no-clobber --skip -n", "--skip-existing"),
    ("--output-dir --outdir --output-folder --dir -d", "--out-dir DIR"),
    ("--recursive", "a folder as the input, with --out-dir DIR"),
    ("--input --in -i", "the input's name alone, as in `fustft render in.wav out.wav`"),
    ("--volume --amplify", "--gain DB"),
    ("--noise-reduction --reduce-noise --strength --amount", "--denoise DB"),
    ("--bits --bit-depth --depth", "--format s16, s24 or f32"),
    ("--highpass --lowcut --hpf", "--eq lowcut:HZ"),
];

pub fn with_tip(mut error: clap::Error) -> clap::Error {
    if let Some(tip) = tip(&error) {
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::SuggestedSubcommand);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn tip(error: &clap::Error) -> Option<String> {
    let text = |kind| error.get(kind).map(ToString::to_string);
    let is_among = |words: &str, typed: &str| words.split(' ').any(|word| word == typed);
    if let Some(typed) = text(ContextKind::InvalidSubcommand) {
        let path = Path::new(&typed);
        let is_file = path.extension().is_some() || path.exists();
        return (is_file || is_among(COMMANDS, &typed.to_lowercase()))
            .then(|| "to clean or convert a file, use `fustft render IN OUT`".to_owned());
    }
    let option = text(ContextKind::InvalidArg)?;
    let usage = text(ContextKind::Usage).unwrap_or_default();
    match text(ContextKind::InvalidValue) {
        Some(value) if option.starts_with("--format") => {
            FileType::for_path_with_ffmpeg(format!("a.{value}")).ok().map(|_| {
                format!(
                    "the output's name chooses the type of file; with --out-dir, use --extension {value}"
                )
            })
        }
        None if usage.contains(" render ") => {
            let typed = option.split('=').next()?;
            OPTIONS.iter().find(|it| is_among(it.0, typed)).map(|it| format!("use {}", it.1))
        }
        None if usage.contains("<COMMAND>") && option.starts_with('-') => {
            Some("options follow a command, as in `fustft render IN OUT --loudness -16`".to_owned())
        }
        _ => None,
    }
}
