//! Writing files: whole or not at all, and never over what they were made from.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use whilec_driver::{Failure, Host, Outcome};

use crate::files::{is_named_as_program, read_source};
use crate::system::cannot;
use crate::terminal::{Terminal, unwritten};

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
            if let Some(number) =
                number.filter(|_| own_streams.iter().flatten().any(|stream| *stream == folder))
            {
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

/// Refuses a page or a report, given with `flag`, that would replace a program. That is what happens when
/// its name is forgotten, and the first of several programs is taken for it.
pub fn spare_programs(flag: &str, output: Option<&Path>) -> Outcome {
    spare(flag, output, |file| is_named_as_program(file) || holds_program(file))
}

/// The same for a report that may itself read as a program, and so has to be told from one by its name.
pub fn spare_programs_by_name(flag: &str, output: Option<&Path>) -> Outcome {
    spare(flag, output, is_named_as_program)
}

fn spare(flag: &str, output: Option<&Path>, is_program: fn(&Path) -> bool) -> Outcome {
    let Some(output) = output else { return Ok(()) };
    let Ok(Place::File(target)) = Place::of(output) else { return Ok(()) };
    if target.is_file() && (is_named_as_program(output) || is_program(&target)) {
        let path = output.display();
        return Err(Failure::usage(format!(
            "{flag} {path} would replace a program; give {flag} a name of its own, or remove {path} first"
        )));
    }
    Ok(())
}

fn holds_program(file: &Path) -> bool {
    let source = read_source(&mut Terminal::new(io::empty(), io::sink(), io::sink()), file);
    source.is_ok_and(|source| whilec_frontend::read(&source).is_ok_and(|parsed| parsed.program.size() > 0))
}

pub fn is_standard_output(path: &Path) -> bool {
    matches!(Place::of(path), Ok(Place::Stream(1)))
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

/// Writes `files` into `folder`, which is made if need be. It writes none if one would replace a different text,
/// since that may have been edited or handed out.
pub fn write_new(folder: &Path, files: &[(String, String)]) -> Outcome {
    for (name, text) in files {
        let path = folder.join(name);
        if fs::symlink_metadata(&path).is_ok()
            && !(path.is_file() && fs::read(&path).is_ok_and(|old| old == text.as_bytes()))
        {
            return Err(Failure::usage(format!(
                "{} is there already, with another text; give -o a new folder, or remove the old",
                path.display()
            )));
        }
    }
    fs::create_dir_all(folder).map_err(|error| cannot("make", folder.display(), &error))?;
    files.iter().try_for_each(|(name, text)| write_whole(&folder.join(name), text))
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
