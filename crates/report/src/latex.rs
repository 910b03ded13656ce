//! LaTeX that compiles as pasted: it needs no package, and is plain ASCII.

use std::fmt::Write;

use unicode_normalization::char::decompose_canonical;
use whilec_frontend::Program;

/// About how many characters fit on a line of a page.
const PAGE_CHARS: usize = 72;

/// A table cannot break across pages, so a long one comes in parts of about this many lines.
const LINES_PER_PART: usize = 40;

/// TeX reads a line into a buffer of fixed size.
const MAX_LINE_BYTES: usize = 2000;

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
    "nu", "xi", "circ", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// `text` for a typewriter font. A character that plain LaTeX has no way to set is shown by its code.
pub fn escape(text: &str) -> String {
    let (mut out, mut line_start) = (String::new(), 0);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\newline{}"),
            '#' | '$' | '%' | '&' => out.extend(['\\', c]),
            '\\' | '{' | '}' | '_' | '^' | '~' | '"' => _ = write!(out, "\\symbol{{{}}}", u32::from(c)),
            // These would form ligatures, or be taken for an argument of the `\\` before them.
            '`' | '[' => out.extend(['{', '}', c]),
            ' '..='~' => out.push(c),
            'α'..='ω' => _ = write!(out, "$\\{}$", GREEK[c as usize - 'α' as usize]),
            'ß' => out.push_str("\\ss{}"),
            _ => out.push_str(&accented(c).unwrap_or_else(|| format!("<U+{:04X}>", u32::from(c)))),
        }
        if out.len() - line_start > MAX_LINE_BYTES {
            out.push_str("%\n{}");
            line_start = out.len();
        }
    }
    out
}

fn accented(c: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    let [letter @ ('a'..='z' | 'A'..='Z'), mark] = parts[..] else { return None };
    let accents = [
        ('\u{300}', '`'),
        ('\u{301}', '\''),
        ('\u{302}', '^'),
        ('\u{303}', '~'),
        ('\u{308}', '"'),
        ('\u{30c}', 'v'),
        ('\u{327}', 'c'),
    ];
    accents.iter().find(|&&(known, _)| known == mark).map(|(_, command)| format!("\\{command}{{{letter}}}"))
}

/// `widths` are the lengths of the longest line in each column.
pub fn table(header: &[String], rows: &[Vec<String>], widths: &[usize]) -> String {
    let room = PAGE_CHARS.saturating_sub(3 * widths.len()).max(widths.len());
    let total = |cap: usize| widths.iter().map(|&width| width.min(cap)).sum::<usize>();
    let cap = (1..=room).rev().find(|&cap| total(cap) <= room).unwrap_or(1);
    let columns: String =
        widths.iter().map(|&width| format!("p{{{:.1}em}}|", width.min(cap) as f64 * 0.54 + 0.1)).collect();
    let line = |cells: &[String]| {
        let cells: Vec<String> = cells.iter().map(|cell| format!("\\raggedright {}", escape(cell))).collect();
        format!("{} \\tabularnewline\n", cells.join(" & "))
    };
    let top = format!("\\par\\noindent\\begin{{tabular}}{{|{columns}}}\n\\hline\n{}\\hline\n", line(header));
    let bottom = "\\hline\n\\end{tabular}\n";

    let (mut out, mut lines) = (format!("{{\\footnotesize\\ttfamily\n{top}"), 0);
    for row in rows {
        if lines >= LINES_PER_PART {
            out.extend([bottom, &top]);
            lines = 0;
        }
        lines +=
            row.iter().map(|cell| cell.lines().map(|text| text.len().div_ceil(cap)).sum()).max().unwrap_or(1);
        out.push_str(&line(row));
    }
    out + bottom + "\\par}\n"
}

/// A piece of a program, within mathematics.
pub fn code(text: &str) -> String {
    format!("\\mbox{{\\texttt{{{}}}}}", escape(text))
}

/// Signs and words of mathematics, which are never the user's.
pub fn math(text: &str) -> String {
    if text.contains(char::is_alphabetic) && text.is_ascii() {
        return format!("\\mbox{{{}}}", text.replace('_', " "));
    }
    let signs = [
        (", else ", "\\mbox{, else }"),
        ("∪", "\\cup"),
        ("∩", "\\cap"),
        ("⊔", "\\sqcup"),
        ("⊓", "\\sqcap"),
        ("⟦", "[\\!["),
        ("⟧", "]\\!]"),
        ("¬", "\\neg"),
        ("↦", "\\mapsto"),
        ("∈", "\\in"),
        ("≠", "\\neq"),
        ("∅", "\\emptyset"),
    ];
    signs.iter().fold(text.replace('\\', "\\setminus"), |text, (sign, command)| text.replace(sign, command))
}

/// A paragraph of running text.
pub fn paragraph(text: &str) -> String {
    format!("\\par\\noindent{{\\footnotesize\\ttfamily\\raggedright {}\\par}}\n", escape(text))
}

/// The program as the textbook sets it, with bold keywords and raised labels.
pub fn program(program: &Program, labels: bool) -> String {
    let mut out = String::from("\\begin{flushleft}\n");
    program.bodies().for_each(|body| write_body(&mut out, body, labels));
    out + "\\end{flushleft}\n"
}

fn write_body(out: &mut String, program: &Program, labels: bool) {
    use whilec_frontend::Statement::*;
    let (code, keyword) =
        (|text: &str| format!("\\texttt{{{}}}", escape(text)), |word: &str| format!("\\textbf{{{word}}}"));
    let indent =
        |line: &str| format!("\\hspace*{{{:.1}em}}", (line.len() - line.trim_start().len()) as f64 * 0.75);
    for line in program.lines_above() {
        _ = writeln!(out, "{}{}\\par", indent(&line), code(line.trim_start()));
    }
    for line in program.lines(labels && program.is_bril()) {
        if program.is_bril() {
            _ = writeln!(out, "{}{}\\par", indent(&line.text), code(line.text.trim_start()));
            continue;
        }
        let (item, statement) = (program[line.pos], program.statement(line.pos));
        let mut block =
            code(&program.statement_text(if let Branch(test, _) = statement { If(test) } else { statement }));
        if labels && statement.is_block() {
            block = format!("$[\\mbox{{{block}}}]^{{{}}}$", item.label.to_string().replace('\'', "\\prime "));
        }
        let text = match statement {
            If(_) => format!("{} {block} {}", keyword("if"), keyword("then")),
            While(_) => format!("{} {block} {}", keyword("while"), keyword("do")),
            Until(_) => format!("{} {block}", keyword("until")),
            Branch(_, target) => {
                format!("{} {block} {} {}", keyword("if"), keyword("goto"), code(program.target_name(target)))
            }
            Else | Fi | Od | Repeat => keyword(line.text.trim_start()),
            _ => block,
        };
        let name = program
            .block_name(line.pos)
            .filter(|name| line.text.trim_start().starts_with(&format!("{name}:")));
        let name = name.map(|name| code(&format!("{name}:")) + " ").unwrap_or_default();
        let semicolon = if program.needs_semicolon(line.pos) { ";" } else { "" };
        _ = writeln!(out, "{}{name}{text}{semicolon}\\par", indent(&line.text));
    }
    out.extend(
        program
            .line_below()
            .map(|line| format!("{}\\par\n", if program.is_bril() { code(line) } else { keyword(line) })),
    );
}
