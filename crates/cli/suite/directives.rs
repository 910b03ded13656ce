//! The comments that set up a file's cases: `# ARGS:`, `# WHILEC:` and `# STDIN:`.

const COMMENT_MARKERS: [&str; 7] = ["#", "//", "--", "%", "/*", "{-", "(*"];

/// The rest of each line that is the comment `# NAME: …`, for one of the `names`.
pub fn values<'a>(text: &'a str, names: &'a [&str]) -> impl Iterator<Item = &'a str> {
    text.lines().filter_map(move |line| names.iter().find_map(|name| value(line, name)))
}

fn value<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let comment = line.trim_start().strip_prefix('#')?.trim_start();
    Some(comment.strip_prefix(name)?.trim_start().strip_prefix(':')?.trim())
}

/// A complaint about each line that looks like a directive and is none. `cases` are those that start a case.
pub fn near_misses(text: &str, cases: &[&str]) -> Vec<String> {
    let names = &[cases, &["STDIN"]].concat();
    let lines =
        text.lines().zip(1..).filter(|(line, _)| names.iter().all(|name| value(line, name).is_none()));
    let complaint = |(line, number): (&str, usize)| {
        let name = names.iter().find(|name| opens_a_comment(line, name))?;
        Some(format!(
            "{number}: this comment is ignored; to count, it must be a line of its own that starts with `# {name}:`"
        ))
    };
    lines.filter_map(complaint).collect()
}

/// Whether a comment on `line` starts with `name` in capitals, or with something like it and a colon.
fn opens_a_comment(line: &str, name: &str) -> bool {
    let starts = COMMENT_MARKERS.iter().filter_map(|marker| line.find(marker));
    starts.into_iter().any(|start| {
        let comment = line[start..].trim_start_matches(|c: char| !c.is_alphanumeric());
        let (word, rest) =
            comment.split_at(comment.find(|c: char| !c.is_alphanumeric()).unwrap_or(comment.len()));
        let is_close = word.eq_ignore_ascii_case(name) || word == &name[..name.len() - 1];
        word == name || (is_close && rest.trim_start().starts_with(':'))
    })
}
