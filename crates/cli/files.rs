//! Finding and reading programs.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use walkdir::WalkDir;
use whilec_driver::{FAULT, Failure, Outcome};
use whilec_frontend::{Diagnostic, Form, MAX_SOURCE_BYTES, Source};
use whilec_report::STDIN_NAME;

use crate::system::cannot;
use crate::terminal::Terminal;

/// All the submissions of a class are in memory at once.
const MAX_SUBMISSION_BYTES: u64 = 4 << 20;

/// The files that `paths` name: each file itself, and the programs under each folder, sorted.
pub fn expand(paths: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    find(paths, |file| Some(file).filter(|file| is_named_as_program(file)))
}

pub fn is_named_as_program(file: &Path) -> bool {
    ["while", "tac", "bril"].iter().any(|ending| has_extension(file, ending)) || starts_as_program(file)
}

/// Other files with these endings may lie beside programs, such as a report, or the IR of another compiler.
fn starts_as_program(file: &Path) -> bool {
    let start = || {
        let mut bytes = Vec::new();
        if file.is_file() {
            _ = File::open(file).and_then(|file| file.take(4096).read_to_end(&mut bytes));
        }
        String::from_utf8_lossy(&bytes).replace(['\0', char::REPLACEMENT_CHARACTER], "")
    };
    if has_extension(file, "json") {
        return start().contains("\"functions\"");
    }
    ["ir", "quad"].iter().any(|ending| has_extension(file, ending))
        && Form::of(&start().replace('\r', "\n")) != Form::While
}

pub fn has_extension(file: &Path, wanted: &str) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// As [`expand`], where `program` says which program, if any, a file under a folder stands for.
pub fn find(paths: &[PathBuf], program: impl Fn(PathBuf) -> Option<PathBuf>) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).sort_by_file_name() {
            let entry = entry
                .map_err(|error| Failure::usage(format!("cannot search {}: {error}", path.display())))?;
            // Editors and archivers leave hidden files with the same ending.
            if !entry.path().is_dir() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
                files.extend(program(entry.into_path()));
            }
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(identity(file)));
    if files.is_empty() {
        let places: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        return Err(Failure::usage(format!(
            "found no .while file, nor any other program, in {}",
            places.join(", ")
        )));
    }
    Ok(files)
}

/// The same for every spelling of a path. A link to a file is a file of its own, with its own snapshot.
fn identity(file: &Path) -> PathBuf {
    let folder = std::path::absolute(file).ok().and_then(|file| fs::canonicalize(file.parent()?).ok());
    folder.zip(file.file_name()).map_or_else(|| file.into(), |(folder, name)| folder.join(name))
}

/// Reads and decodes the file `path`, or standard input for `-`.
pub fn read_source(terminal: &mut Terminal<'_>, path: &Path) -> Outcome<Source> {
    let bytes = read_bytes(terminal, path).map_err(|error| cannot("read", path.display(), &error))?;
    let name = if path == "-" { STDIN_NAME.into() } else { path.to_string_lossy() };
    let source = Source::decode(&*name, bytes).map_err(|error| Failure::undecodable(&name, &error))?;
    // An empty file is the program `skip`, but an empty pipe is what a command that has failed leaves.
    let is_empty = source.text().chars().all(|c| c.is_whitespace() || "{}".contains(c));
    if is_empty && (path == "-" || !terminal.resolve(path).is_file()) {
        let error = Diagnostic::error("there is nothing in the input");
        return Err(Failure::undecodable(
            &name,
            &error.with_help("check whether the command that writes it has failed"),
        ));
    }
    Ok(source.counting_from_zero(terminal.counts_from_zero))
}

/// Each file's name, with its text or the reason for none.
pub fn read_all(terminal: &mut Terminal<'_>, files: Vec<PathBuf>) -> Vec<(String, Outcome<Source>)> {
    files.into_iter().map(|file| (file.to_string_lossy().into(), read_source(terminal, &file))).collect()
}

/// Each program of the first folder with its namesake in the second, whatever its ending. A program with no partner, in
/// either, is an error.
pub fn read_pairs(
    terminal: &mut Terminal<'_>,
    folders: [&Path; 2],
) -> Outcome<Vec<(String, Outcome<[Source; 2]>)>> {
    let mut namesakes = BTreeMap::<PathBuf, [Vec<PathBuf>; 2]>::new();
    for (side, folder) in folders.into_iter().enumerate() {
        let wanted = |file: PathBuf| {
            Some(file).filter(|file| is_named_as_program(file) || (side == 1 && file.is_file()))
        };
        for file in find(&[folder.into()], wanted)? {
            let name = file.strip_prefix(folder).unwrap_or(&file).with_extension("");
            namesakes.entry(name).or_default()[side].push(file);
        }
    }
    let mut pairs = Vec::new();
    let alone = |side: usize| Failure::fault(format!("it has no partner in {}", folders[1 - side].display()));
    for [originals, others] in namesakes.into_values() {
        if originals.is_empty() {
            for stray in others.iter().filter(|file| is_named_as_program(file)) {
                pairs.push((stray.clone(), Err(alone(1))));
            }
        }
        for original in &originals {
            let Some(other) = partner(original, &others) else {
                pairs.push((original.clone(), Err(alone(0))));
                continue;
            };
            let sources =
                read_source(terminal, original).and_then(|first| Ok([first, read_source(terminal, other)?]));
            pairs.push((other.clone(), sources));
        }
    }
    Ok(pairs.into_iter().map(|(file, pair)| (file.to_string_lossy().into(), pair)).collect())
}

/// Of the `namesakes` of `original`: that with the same ending, or else a program, or else the only one.
fn partner<'a>(original: &Path, namesakes: &'a [PathBuf]) -> Option<&'a PathBuf> {
    let of_same_form = namesakes.iter().find(|file| file.extension() == original.extension());
    let program = namesakes.iter().find(|file| is_named_as_program(file));
    let only = namesakes.first().filter(|_| namesakes.len() == 1);
    of_same_form.or(program).or(only)
}

/// Reads a table that a user has made.
pub fn read_table(terminal: &mut Terminal<'_>, path: &Path) -> Outcome<Source> {
    read_source(terminal, path).map_err(|failure| match failure.status {
        FAULT => Failure::fault(format!("{}; save the table as CSV or as plain text", failure.cause)),
        _ => failure,
    })
}

/// As [`read_all`] for `paths` and every file under them, whatever its ending. If one of those folders has the file or the
/// folder `exercise` in it, that is left out.
pub fn read_submissions(
    terminal: &mut Terminal<'_>,
    paths: &[PathBuf],
    exercise: &Path,
) -> Outcome<Vec<(String, Outcome<Source>)>> {
    let read = |file: PathBuf| {
        let place = terminal.resolve(&file);
        let name = file.to_string_lossy().into_owned();
        let source = match fs::metadata(place) {
            // A pipe or a device could keep the reader waiting.
            Ok(metadata) if !metadata.is_file() => {
                Err(Failure::fault(format!("{name} is not a regular file")))
            }
            Ok(metadata) if metadata.len() > MAX_SUBMISSION_BYTES => {
                Err(Failure::fault(format!("{name} is larger than {} MiB", MAX_SUBMISSION_BYTES >> 20)))
            }
            _ => read_source(terminal, &file),
        };
        (name, source)
    };
    let whole = |path: &Path| {
        if path.is_dir() { fs::canonicalize(path).unwrap_or(path.into()) } else { identity(path) }
    };
    let exercise = whole(exercise);
    let is_above =
        paths.iter().map(|path| whole(path)).any(|path| path != exercise && exercise.starts_with(path));
    Ok(find(paths, |file| Some(file).filter(|file| !(is_above && identity(file).starts_with(&exercise))))?
        .into_iter()
        .map(read)
        .collect())
}

/// Takes one byte more than the limit at most, which is enough for the refusal.
fn read_bytes(terminal: &mut Terminal<'_>, path: &Path) -> io::Result<Vec<u8>> {
    let (limit, mut bytes) = (MAX_SOURCE_BYTES as u64 + 1, Vec::new());
    if path == "-" {
        terminal.stdin.by_ref().take(limit).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(terminal.resolve(path))?;
        bytes.reserve(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
