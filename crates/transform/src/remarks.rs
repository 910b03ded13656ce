//! Why a pass made each edit, and why it did not make others.

use whilec_frontend::{ExprId, Label, Node, Pos, Program, Span, Statement};

/// Longer expressions are cut short in a remark.
const MAX_QUOTED_BYTES: usize = 100;

/// One edit or near miss.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Whether the edit was made, rather than blocked.
    pub applied: bool,
    /// The block that it is about.
    pub label: Label,
    /// Where that block was written.
    pub span: Span,
    /// What happened, and the fact that decided it.
    pub message: String,
}

/// Where a pass leaves its remarks. When it is off, no message is even composed.
#[derive(Clone, Debug)]
pub struct Remarks(Option<Vec<Remark>>);

impl Remarks {
    /// Keeps remarks.
    pub fn on() -> Remarks {
        Remarks(Some(Vec::new()))
    }

    /// Keeps nothing.
    pub fn off() -> Remarks {
        Remarks(None)
    }

    /// Whether looking for near misses is worth the work.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// Notes an edit of the block at `pos`.
    #[inline]
    pub fn edit(&mut self, program: &Program, pos: Pos, message: impl FnOnce() -> String) {
        self.push(true, program, pos, message);
    }

    /// Notes an edit of the block at `pos` that was blocked.
    #[inline]
    pub fn near_miss(&mut self, program: &Program, pos: Pos, message: impl FnOnce() -> String) {
        self.push(false, program, pos, message);
    }

    #[inline]
    fn push(&mut self, applied: bool, program: &Program, pos: Pos, message: impl FnOnce() -> String) {
        if let Some(list) = &mut self.0 {
            list.push(Remark {
                applied,
                label: program[pos].label,
                span: program[pos].span,
                message: message(),
            });
        }
    }

    /// Hands over the remarks so far, in the order of the source.
    pub fn take(&mut self) -> Vec<Remark> {
        let mut list = self.0.as_mut().map(std::mem::take).unwrap_or_default();
        list.sort_by_key(|remark| remark.span);
        list.dedup();
        list
    }
}

/// The block at `pos` as a remark shows it: `[x := u]^5`.
pub fn quote(program: &Program, pos: Pos) -> String {
    format!("[{}]^{}", shortened(program.block_text(pos)), program[pos].label)
}

pub(crate) fn quote_expr(program: &Program, expr: ExprId) -> String {
    shortened(program.expr_text(expr))
}

/// Why `block`, whose result nothing needs, has to stay all the same.
pub(crate) fn risk(program: &Program, block: Statement) -> &'static str {
    fn failing_part(program: &Program, expr: ExprId) -> Option<&'static str> {
        match program.node(expr) {
            _ if !program.may_fail(expr) => None,
            _ if program.is_risky_division(expr) => Some("the division may fail"),
            Node::Checked(_) => Some("an operand may have no value"),
            Node::Address(_) => Some("the access to memory may fail"),
            Node::Primitive(primitive, ..) if primitive.may_fail() => Some("the number may be no character"),
            node => node.operands().find_map(|operand| failing_part(program, operand)),
        }
    }
    match block.expr() {
        None => "a read uses up an input",
        Some(expr) if matches!(program.node(expr), Node::Alloc(_)) => {
            "an allocation may fail, and must be freed"
        }
        Some(_) if program.chooses(block) => "a ? uses up an input",
        Some(_) if program.has_effect(block) => "the call may have an effect",
        Some(expr) => failing_part(program, expr).unwrap_or("the index may be out of range"),
    }
}

fn shortened(text: String) -> String {
    if text.len() <= MAX_QUOTED_BYTES {
        text
    } else {
        format!("{}…", &text[..text.floor_char_boundary(MAX_QUOTED_BYTES)])
    }
}

/// The labels of `blocks`: "1", "1 and 5", or "1, 2, 3 and 4 more".
pub(crate) fn labels(program: &Program, blocks: &[Pos]) -> String {
    let mut names: Vec<String> = blocks.iter().take(3).map(|&pos| program[pos].label.to_string()).collect();
    let last =
        if blocks.len() > 3 { format!("{} more", blocks.len() - 3) } else { names.pop().unwrap_or_default() };
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}
