//! From the text of a cell to its elements, as the right table spells them.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;
use whilec_analysis::Text;

use super::characters;

const EMPTY: [&str; 13] = ["", "∅", "Ø", "ø", "⌀", "Φ", "φ", "-", "—", "/", "emptyset", "varnothing", "{}"];

/// All that can be in the cells of one table.
pub struct Vocabulary {
    analysis: &'static str,
    /// In the order of the bits. `None` if a cell gives each variable a value.
    members: Option<Vec<Text>>,
    /// `None` where a spelling could be that of two members.
    spellings: HashMap<String, Option<Text>>,
}

/// `text` with one spelling for each sign, and without the marks of LaTeX, Markdown and spreadsheets.
pub fn plain(text: &str) -> String {
    let text: String = characters::hidden(text).nfc().collect();
    let text = text.trim().trim_start_matches('\'').replace(['\\', '$', '`'], "").replace("&lt;", "<");
    let signs = [
        ("−", "-"),
        ("–", "-"),
        ("×", "*"),
        ("·", "*"),
        ("∗", "*"),
        ("′", "'"),
        ("’", "'"),
        ("∞", "inf"),
        ("<br>", " "),
    ];
    signs.iter().fold(text, |text, (sign, replacement)| text.replace(sign, replacement))
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// `text` without one pair of brackets that is round all of it.
fn bare(text: &str) -> &str {
    let inner = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let brackets = [('(', ')'), ('[', ']'), ('<', '>'), ('⟨', '⟩')];
    brackets.into_iter().find_map(inner).filter(|inner| pieces(inner, |_| false).is_ok()).unwrap_or(text)
}

/// What a row may be called for `3`: `(3)`, `3:`, `3.0` or `ℓ3`.
pub fn keys(text: &str) -> [String; 2] {
    let squeezed_text = squeezed(&plain(text));
    let key = bare(squeezed_text.trim_end_matches([':', '.']))
        .trim_end_matches(')')
        .trim_start_matches(['.', '^', '@']);
    let number: String = key.trim_start_matches(['l', 'ℓ', '#', '_']).nfkc().collect();
    [key.to_lowercase(), number.parse::<f64>().map_or(number, |value| value.to_string())]
}

/// Cuts `text` at each separator that is in no bracket.
fn pieces(text: &str, is_separator: fn(char) -> bool) -> Result<Vec<&str>, String> {
    let (mut all, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for (place, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' => open.push(c),
            ')' | ']' | '}' if open.pop().is_none() => return Err(format!("`{c}` closes nothing")),
            _ if open.is_empty() && is_separator(c) => {
                all.push(&text[std::mem::replace(&mut start, place + c.len_utf8())..place]);
            }
            _ => {}
        }
    }
    all.push(&text[start..]);
    let all = all.into_iter().map(str::trim).filter(|piece| !piece.is_empty()).collect();
    open.first().map_or(Ok(all), |c| Err(format!("`{c}` is not closed")))
}

impl Vocabulary {
    pub fn new(analysis: &'static str, members: Option<Vec<Text>>) -> Vocabulary {
        let mut spellings = HashMap::new();
        let kinds: [fn(&str) -> Option<String>; 4] = [
            |text| Some(plain(text)),
            |text| Some(bare(&squeezed(&plain(text))).into()),
            // A definition may go by its name alone.
            |text| {
                Some(text.strip_prefix('(')?.strip_suffix(')')?.rsplit_once(',')?.1.to_lowercase())
                    .filter(|name| name != "?")
            },
            |text| {
                Some(text.to_lowercase())
                    .filter(|_| text.ends_with(|c: char| c.is_ascii_digit()) && text.starts_with('B'))
            },
        ];
        for kind in kinds {
            let mut of_kind = HashMap::<String, Option<Text>>::new();
            for (spelling, member) in
                members.iter().flatten().filter_map(|member| Some((kind(member)?, member)))
            {
                of_kind
                    .entry(spelling)
                    .and_modify(|known| _ = known.take_if(|known| known != member))
                    .or_insert(Some(member.clone()));
            }
            of_kind.into_iter().for_each(|(spelling, member)| _ = spellings.try_insert(spelling, member));
        }
        Vocabulary { analysis, members, spellings }
    }

    /// The same for members that have no order, and so no bits.
    pub fn unordered(analysis: &'static str, members: Vec<Text>) -> Vocabulary {
        Vocabulary { members: Some(Vec::new()), ..Vocabulary::new(analysis, Some(members)) }
    }

    /// Takes `word` for `member`, unless it means something else already.
    pub fn add_spelling(&mut self, word: String, member: &Text) {
        _ = self.spellings.try_insert(word, Some(member.clone()));
    }

    /// Whether `element` can be in a cell at all, as far as that is known.
    pub fn knows(&self, element: &Text) -> bool {
        self.members.as_ref().is_none_or(Vec::is_empty) || self.find(element).is_some()
    }

    /// Whether a cell gives each variable a value.
    pub fn has_values(&self) -> bool {
        self.members.is_none()
    }

    fn find(&self, text: &str) -> Option<Text> {
        let tight = bare(&squeezed(text)).to_string();
        let paired = tight.replace(":=", ",").replace([':', '=', ';'], ",");
        let lowered = Some(tight.to_lowercase()).filter(|_| tight.ends_with(|c: char| c.is_ascii_digit()));
        [text.to_string(), tight, paired]
            .into_iter()
            .chain(lowered)
            .find_map(|spelling| self.spellings.get(&spelling)?.clone())
    }

    /// The elements of `cell`, each once. What is no member stays as it was written.
    pub fn read(&self, cell: &str, takes_short_bits: bool) -> Result<Vec<Text>, String> {
        let cell = plain(cell);
        let is_word_for_none =
            ["empty", "none", "0", "⊥", "bot", "unreachable"].contains(&cell.to_lowercase().as_str());
        if let Some(members) = self.bits(&squeezed(&cell), takes_short_bits) {
            return Ok(members);
        } else if (EMPTY.contains(&squeezed(&cell).as_str()) || is_word_for_none)
            && self.find(&cell).is_none()
        {
            return Ok(Vec::new());
        }
        // A basic block may go by a list of labels.
        if let Some(member) = self.find(&cell) {
            return Ok(vec![member]);
        }
        pieces(&cell, |_| false)?;
        let inner = |(open, close)| {
            cell.strip_prefix(open)?.strip_suffix(close).filter(|inner| pieces(inner, |_| false).is_ok())
        };
        let inside =
            [('{', '}'), ('[', ']')].into_iter().find_map(inner).unwrap_or(&cell).replace(")(", "),(");
        let mut elements = Vec::new();
        for piece in pieces(&inside, |c| matches!(c, ',' | ';' | '\n'))? {
            let words = || pieces(piece, char::is_whitespace).unwrap_or_default().into_iter();
            match self.members {
                None if piece.matches('=').count() > 1 => elements
                    .extend(words().map(|word| binding(word, self.analysis)).collect::<Result<Vec<_>, _>>()?),
                None => elements.push(binding(piece, self.analysis)?),
                _ if let Some(member) = self.find(piece) => elements.push(member),
                _ if let Some(members) = words().map(|word| self.find(word)).collect::<Option<Vec<_>>>() => {
                    elements.extend(members)
                }
                _ if EMPTY.contains(&piece) => {}
                _ => elements.push(characters::shown(piece).into()),
            }
        }
        let mut seen = hashbrown::HashSet::new();
        elements.retain(|element| seen.insert(element.clone()));
        Ok(elements)
    }

    /// A spreadsheet drops the zeros on the left.
    fn bits(&self, cell: &str, takes_short: bool) -> Option<Vec<Text>> {
        let members = self.members.as_ref()?;
        let is_whole = cell.len() == members.len() && self.find(cell).is_none();
        let fits = is_whole || (takes_short && (1..=members.len()).contains(&cell.len()));
        let set = members.iter().rev().zip(cell.bytes().rev()).filter(|&(_, bit)| bit == b'1');
        let mut set: Vec<Text> = set.map(|(member, _)| member.clone()).collect();
        set.reverse();
        Some(set).filter(|_| fits && cell.bytes().all(|bit| bit == b'0' || bit == b'1'))
    }
}

/// `x=3`, from `x ↦ 3`, `x: 3` or `(x,3)`.
fn binding(piece: &str, analysis: &str) -> Result<Text, String> {
    let text = squeezed(piece);
    let text = if text.starts_with('(') { bare(&text) } else { &text };
    let cuts = ["|->", "->", ":=", "mapsto", "↦", "→", "∈", "=", ":", ","]
        .into_iter()
        .filter_map(|sign| text.split_once(sign));
    let Some((name, value)) = cuts.min_by_key(|(name, _)| name.len()) else {
        return Err(format!("`{piece}` is not like `x=3`: it needs a variable and its value"));
    };
    let (lower, inner) = (value.to_lowercase(), value.trim_matches(['{', '}', '[', ']', '(', ')']));
    let is_top = ["nac", "⊤", "t", "top"].contains(&lower.as_str());
    let value = match analysis {
        "sign" if is_top || inner.chars().all(|c| "-0+,".contains(c)) => {
            let signs = ["-", "0", "+"].into_iter().filter(|sign| is_top || inner.contains(sign));
            format!("{{{}}}", Vec::from_iter(signs).join(","))
        }
        "interval" if is_top => "[-inf,inf]".into(),
        "interval" => {
            let bounds = inner.to_lowercase().replace("infty", "inf").replace("oo", "inf").replace('+', "");
            let bounds = bounds.replace("..", ",").replace(';', ",");
            if bounds.contains(',') { format!("[{bounds}]") } else { format!("[{bounds},{bounds}]") }
        }
        _ if is_top => "NAC".into(),
        _ if ["undef", "⊥", "bot", "bottom"].contains(&lower.as_str()) => "UNDEF".into(),
        _ => value.strip_prefix('+').unwrap_or(value).to_string(),
    };
    Ok(characters::shown(&format!("{name}={value}")).into())
}
