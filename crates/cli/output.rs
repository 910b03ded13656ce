//! Writing files: whole or not at all, and never over what they were made from.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use whilec_driver::{Failure, Host, Outcome};

use crate::terminal::{Terminal, cannot, unwritten};

/// As many links as the kernel follows.
const MAX_LINKS: usize = 40;

/// Where a path leads.
enum Place {
    /// A stream that the process has open, by its number: `/dev/stdout` or `/dev/fd/3`.
    Stream(u32),
    /// A file, which need not exist. Its path has no link in it.
    File(PathBuf),
}

impl Place {
    fn of(path: &Path) -> io::Result<Place> {
        if path == "-" {
            return Ok(Place::Stream(1));
        }
        let own_streams = ["/dev/fd", "/proc/thread-self/fd"].map(|folder| fs::canonicalize(folder).ok());
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
            let folder = fs::canonicalize(folder)?;
            let number = name.to_str().and_then(|name| name.parse().ok());
            if let Some(number) = number.filter(|_| own_streams.iter().flatten().any(|own| *own == folder)) {
                return Ok(Place::Stream(number));
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Place::File(folder.join(name))),
            }
        }
        fs::canonicalize(path).map(Place::File)
    }
}

/// Whether writing to `output` would replace what is read from `other`, or was written there.
fn replaces(output: &Path, other: &Path) -> bool {
    let Ok(Place::File(target)) = Place::of(output) else { return false };
    match fs::metadata(&target) {
        // Opening a pipe to tell which it is could wait for ever.
        Ok(metadata) if metadata.is_file() && (other == "-" || other.is_file()) => {
            let other = if other == "-" { Handle::stdin() } else { Handle::from_path(other) };
            Handle::from_path(target).is_ok_and(|target| other.is_ok_and(|other| target == other))
        }
        Ok(_) => false,
        Err(_) => matches!(Place::of(other), Ok(Place::File(other)) if other == target),
    }
}

/// Refuses an `output`, given with `flag`, that is `other` under any spelling. `what` says what that is.
pub fn keep_apart(flag: &str, output: Option<&Path>, other: &Path, what: &str) -> Outcome {
    match output.filter(|output| replaces(output, other)) {
        None => Ok(()),
        Some(output) => Err(Failure::usage(format!(
            "{flag} {} would replace {what}; choose another name",
            output.display()
        ))),
    }
}

/// Writes `text` to the file `path`, or to standard output for `-`.
pub fn write(terminal: &mut Terminal<'_>, path: &Path, text: &str) -> Outcome {
    match Place::of(path) {
        Ok(Place::Stream(1)) => terminal.print(text),
        Ok(Place::Stream(2)) => terminal.err.write_all(text.as_bytes()).map_err(unwritten),
        _ => write_whole(path, text),
    }
}

pub fn write_whole(path: &Path, text: &str) -> Outcome {
    replace(path, text.as_bytes()).map_err(|error| cannot("write", path.display(), &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let target = match Place::of(path)? {
        Place::File(target) if existing.as_ref().is_none_or(fs::Metadata::is_file) => target,
        // A stream, a device or a pipe cannot be replaced, and must not be.
        _ => return fs::File::options().append(true).open(path)?.write_all(bytes),
    };
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), create)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.persist(&target).map(drop).map_err(|failed| failed.error)
}
