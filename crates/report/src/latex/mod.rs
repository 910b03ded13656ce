//! LaTeX that compiles as pasted: it needs no package, and is plain ASCII.

mod table;
mod text;

use std::fmt::Write;

use whilec_frontend::Program;

pub use self::table::{CONTINUED_ROW, form, table};
pub use self::text::character;
use self::text::{breakable, escape, width};

/// How many characters of a typewriter font surely fit on a line of running text, beside an indent.
const LINE_CHARS: usize = 48;

/// The same for a whole line in the small font of paragraphs.
const PARAGRAPH_CHARS: usize = 80;

/// A piece of a program, within mathematics. A long one may be broken between lines.
pub fn code(text: &str) -> String {
    let boxed = |text: &str| format!("\\mbox{{\\texttt{{{}}}}}", escape(text));
    if width(text) <= LINE_CHARS {
        return boxed(text);
    }
    let pieces = text.split_inclusive(' ').flat_map(|word| text::pieces(word, LINE_CHARS / 4));
    pieces.map(boxed).collect::<Vec<_>>().join("\\allowbreak\n")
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
    format!(
        "\\par\\noindent{{\\footnotesize\\ttfamily\\raggedright {}\\par}}\n",
        breakable(text, PARAGRAPH_CHARS)
    )
}

/// Running text, in which what stands between backquotes is code. The rest is plain English.
pub fn prose(text: &str) -> String {
    let part = |(place, part): (usize, &str)| match place % 2 {
        0 => escape(part),
        _ => format!("\\texttt{{{}}}", breakable(part, LINE_CHARS)),
    };
    text.split('`').enumerate().map(part).collect()
}

/// The program as the textbook sets it, with bold keywords and raised labels.
pub fn program(program: &Program, labels: bool) -> String {
    let mut out = String::from("\\begin{flushleft}\n");
    program.bodies().for_each(|body| write_body(&mut out, body, labels));
    out + "\\end{flushleft}\n"
}

fn write_body(out: &mut String, program: &Program, labels: bool) {
    use whilec_frontend::Statement::*;
    let (code, keyword) = (
        |text: &str| format!("\\texttt{{{}}}", breakable(text, LINE_CHARS)),
        |word: &str| format!("\\textbf{{{word}}}"),
    );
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
        let block_text =
            program.statement_text(if let Branch(test, _) = statement { If(test) } else { statement });
        let mut block = code(&block_text);
        if labels && statement.is_block() {
            let label = item.label.to_string().replace('\'', "\\prime ");
            // A box cannot be broken, and the indent takes 1.5 characters for each space.
            let indent_chars = (line.text.len() - line.text.trim_start().len()) * 3 / 2;
            block = if width(&block_text) + indent_chars <= LINE_CHARS + 12 {
                format!("$[\\mbox{{{block}}}]^{{{label}}}$")
            } else {
                format!("$[${block}$]^{{{label}}}$")
            };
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
        let semicolon = if program.is_followed_by_statement(line.pos) { ";" } else { "" };
        _ = writeln!(out, "{}{name}{text}{semicolon}\\par", indent(&line.text));
    }
    out.extend(
        program
            .line_below()
            .map(|line| format!("{}\\par\n", if program.is_bril() { code(line) } else { keyword(line) })),
    );
}
