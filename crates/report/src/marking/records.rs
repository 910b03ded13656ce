//! Cutting lines into cells.

/// The number of a line, and its cells.
pub type Record = (usize, Vec<String>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Sign(u8),
    /// Two spaces or more.
    Gap,
    Space,
}

pub const SEPARATORS: [Separator; 6] = {
    use Separator::*;
    [Space, Gap, Sign(b','), Sign(b';'), Sign(b'|'), Sign(b'\t')]
};

/// The lines that are neither blank nor a rule, each with its number.
pub fn records(text: &str, separator: Separator) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    if let Separator::Sign(sign) = separator {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(sign).has_headers(false).flexible(true).trim(csv::Trim::All);
        let bytes = text.as_bytes();
        for record in reader.from_reader(bytes).into_records().flatten() {
            let (line, start) =
                record.position().map_or((1, 0), |place| (place.line() as usize, place.byte() as usize));
            let blank = bytes[start..].iter().take_while(|&&byte| byte == b'\n').count();
            let unquoted =
                |cell: &str| cell.strip_prefix('"').unwrap_or(cell).trim_end_matches('"').to_string();
            records.push((line + blank, record.iter().map(unquoted).collect()));
        }
    } else {
        records.extend((1..).zip(text.lines().map(|line| words(line, separator))));
    }
    let is_rule =
        |cells: &[String]| cells.concat().chars().all(|c| "-=+:_ ".contains(c) || ('─'..='╿').contains(&c));
    records.retain(|(_, cells)| !is_rule(cells) && !cells[0].starts_with("```"));
    // Frames and spreadsheets leave an empty column on the left.
    let has_margin = |(_, cells): &Record| cells[0].is_empty() || cells[1..].iter().all(String::is_empty);
    let is_framed = separator == Separator::Sign(b'|') || records.iter().all(has_margin);
    for (_, cells) in records.iter_mut().filter(|(_, cells)| is_framed && cells[0].is_empty()) {
        cells.remove(0);
    }
    records
}

pub fn words(line: &str, separator: Separator) -> Vec<String> {
    let line = line.replace('\t', "  ");
    let pieces = line.split(if separator == Separator::Gap { "  " } else { " " });
    pieces.map(str::trim).filter(|piece| !piece.is_empty()).map(String::from).collect()
}

/// `cells`, with what a separator has cut within braces or brackets put together again.
pub fn rejoined(cells: &[String], separator: &str) -> Vec<String> {
    let (mut whole, mut depth) = (Vec::<String>::new(), 0);
    for cell in cells {
        match whole.last_mut() {
            Some(open) if depth > 0 => open.extend([separator, cell]),
            _ => whole.push(cell.clone()),
        }
        depth = (depth + cell.matches(['{', '[']).count()).saturating_sub(cell.matches(['}', ']']).count());
    }
    whole
}
