//! Finding WHILE files.

use std::path::PathBuf;

use walkdir::WalkDir;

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
