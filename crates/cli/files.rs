//! Finding WHILE files, and writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::context::Context;
use crate::failure::{Failure, Outcome};

/// The files that `paths` name: each file itself, and the `.while` files under each folder, sorted.
pub fn expand(paths: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).sort_by_file_name() {
            let entry = entry
                .map_err(|error| Failure::usage(format!("cannot search {}: {error}", path.display())))?;
            let is_while =
                entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("while"));
            // Editors and archivers leave hidden files with the same ending.
            if is_while && !entry.path().is_dir() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
                files.push(entry.into_path());
            }
        }
    }
    let mut seen = hashbrown::HashSet::new();
    files.retain(|file| seen.insert(file.clone()));
    if files.is_empty() {
        let places: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        return Err(Failure::usage(format!("found no .while file in {}", places.join(", "))));
    }
    Ok(files)
}

/// Writes `text` to the file `path`, or to standard output for `-`.
pub fn write(context: &mut Context<'_>, path: &Path, text: &str) -> Outcome {
    if path == "-" { Ok(context.print(text)?) } else { write_whole(path, text) }
}

pub fn write_whole(path: &Path, text: &str) -> Outcome {
    replace(path, text.as_bytes()).map_err(|error| Failure::file("write", path, &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, and must not be.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), create)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.persist(&target).map(drop).map_err(|failed| failed.error)
}
