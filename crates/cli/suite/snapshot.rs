//! The snapshot format, which users store. `docs/snapshots.md` describes it.

use std::fmt::Write;

const MAGIC: &str = "whilec snapshot ";
const VERSION: &str = "1";
/// What follows the `|` or `!` of an escaped line.
const ESCAPED: char = '\\';

/// The record of one case.
#[derive(Clone, PartialEq, Eq)]
pub struct Section {
    pub args: String,
    /// The lines after the one with the arguments.
    pub body: String,
}

impl Section {
    pub fn new(args: &str, status: u8, out: &[u8], err: &[u8]) -> Section {
        let mut body = format!("exit {status}\n");
        for (mark, bytes) in [('|', out), ('!', err)] {
            for line in String::from_utf8_lossy(bytes).split_terminator('\n') {
                write_line(&mut body, mark, line);
            }
        }
        Section { args: args.to_string(), body }
    }

    /// Whether this is what the `stored` section expects. Earlier releases left out a carriage return at the end of a line.
    pub fn matches(&self, stored: &Section) -> bool {
        let agree = |(actual, expected): (&str, &str)| {
            actual == expected || without_final_return(actual).is_some_and(|plain| plain == expected)
        };
        self.body.lines().count() == stored.body.lines().count()
            && self.body.lines().zip(stored.body.lines()).all(agree)
    }

    /// The exit status and the first error, unless the status is 0.
    pub fn failure(&self) -> Option<String> {
        let status = self.body.lines().next().filter(|&status| status != "exit 0")?;
        let error = self.body.lines().find_map(|line| line.strip_prefix("! error: "));
        Some(error.map_or(status.into(), |error| format!("{status}, {error}")))
    }
}

/// A text file cannot hold a carriage return or a NUL as it is.
fn write_line(body: &mut String, mark: char, line: &str) {
    if line.contains(['\r', '\0']) {
        let escaped = line.replace('\\', "\\\\").replace('\r', "\\r").replace('\0', "\\0");
        _ = writeln!(body, "{mark}{ESCAPED} {escaped}");
    } else {
        _ = writeln!(body, "{mark}{}{line}", if line.is_empty() { "" } else { " " });
    }
}

/// The plain line for an escaped one whose only odd character is a carriage return at its end.
fn without_final_return(line: &str) -> Option<String> {
    let escaped = line[1..].strip_prefix(ESCAPED)?.strip_prefix(' ')?.strip_suffix("\\r")?;
    let pieces: Vec<&str> = escaped.split("\\\\").collect();
    if pieces.iter().any(|piece| piece.contains('\\')) {
        return None;
    }
    Some(format!("{}{}{}", &line[..1], if escaped.is_empty() { "" } else { " " }, pieces.join("\\")))
}

pub fn to_text(sections: &[Section]) -> String {
    let sections =
        sections.iter().map(|Section { args, body }| format!("\n{}\n{body}", format!("$ {args}").trim_end()));
    std::iter::once(format!("{MAGIC}{VERSION}\n")).chain(sections).collect()
}

pub enum Unreadable {
    /// It is not ours to overwrite: another kind of file, or a later version.
    Foreign(String),
    /// It has been damaged, by a merge for example. Blessing mends it.
    Damaged(String),
}

/// Whether `text` starts as a snapshot of any version does.
pub fn is_one(text: &str) -> bool {
    text.trim_start().starts_with(MAGIC)
}

pub fn parse(text: &str) -> Result<Vec<Section>, Unreadable> {
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    match lines.next().map(|(line, _)| line.trim_end().strip_prefix(MAGIC)) {
        None | Some(Some(VERSION)) => {}
        Some(Some(version)) => {
            return Err(Unreadable::Foreign(format!("it has format {version}, which needs a later whilec")));
        }
        Some(None) => {
            return Err(Unreadable::Foreign(format!(
                "it does not start with `{MAGIC}{VERSION}`; move it away"
            )));
        }
    }
    let mut sections: Vec<Section> = Vec::new();
    for (line, number) in lines {
        match (line.strip_prefix('$'), sections.last_mut()) {
            (Some(args), _) => sections.push(Section { args: args.trim().to_string(), body: String::new() }),
            (None, Some(section)) if line.starts_with(['|', '!']) || line.starts_with("exit ") => {
                section.body.extend([line, "\n"])
            }
            _ => {
                return Err(Unreadable::Damaged(format!(
                    "its line {number} starts with none of `$`, `exit`, `|` and `!`"
                )));
            }
        }
    }
    Ok(sections)
}
