//! Sets the program's own help as a manual page, so that the two cannot differ.

use anyhow::Result;

/// `ask` runs the program with the arguments, and returns what it prints.
pub fn page(ask: impl Fn(&[&str]) -> Result<String>) -> Result<String> {
    let overview = ask(&["--help"])?;
    let (summary, usage) = overview.split_once("\n\n").unwrap_or((&overview, ""));
    let mut page = format!(
        ".TH FUSTFT 1 \"\" \"fustft {}\"\n.SH NAME\nfustft \\- {}\n.SH SYNOPSIS\n{}",
        env!("CARGO_PKG_VERSION"),
        escape(&summary.replace('\n', " ")),
        verbatim(usage),
    );
    for command in commands(usage) {
        let help = verbatim(&ask(&["help", command])?);
        page += &format!(".SH FUSTFT {}\n{help}", command.to_uppercase());
    }
    Ok(page + ".SH EXIT STATUS\n0 on success, 1 when the work failed, and 2 for wrong usage.\n")
}

fn commands(usage: &str) -> impl Iterator<Item = &str> {
    let lines = usage.lines().skip_while(|&line| line != "Commands:").skip(1);
    // A wrapped description is indented further, and so gives an empty name.
    (lines.map_while(|line| line.strip_prefix("  ")?.split(' ').next()))
        .filter(|&name| !name.is_empty() && name != "help")
}

fn verbatim(help: &str) -> String {
    let line = |line: &str| match line.ends_with(':') && !line.starts_with(' ') {
        true => format!("\\fB{}\\fR\n", escape(line)),
        // The mark keeps a leading full stop or quote from being read as a request.
        false => format!("\\&{}\n", escape(line.trim_end())),
    };
    format!(".nf\n{}.fi\n", help.lines().map(line).collect::<String>())
}

fn escape(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\\' => r"\e".into(),
        '-' => r"\-".into(),
        '\'' => r"\(aq".into(),
        '`' => r"\(ga".into(),
        _ if letter.is_ascii() => letter.to_string(),
        _ => format!(r"\[u{:04X}]", u32::from(letter)),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_gets_a_section_and_its_text_stays_text() -> Result<()> {
        let page = page(|arguments| {
            Ok(match arguments {
                ["help", command] => format!(".wav {command} --σ C:\\x"),
                _ => "Cleans.\n\nCommands:\n  demo  Make\n        a clip\n  help  Print\n  \
                      live  Hear\n\nOptions:\n  -h"
                    .into(),
            })
        })?;
        let sections: Vec<_> = page.lines().filter_map(|line| line.strip_prefix(".SH ")).collect();
        assert_eq!(sections, ["NAME", "SYNOPSIS", "FUSTFT DEMO", "FUSTFT LIVE", "EXIT STATUS"]);
        assert!(page.contains(r"\&.wav live \-\-\[u03C3] C:\ex"), "{page}");
        Ok(())
    }
}
