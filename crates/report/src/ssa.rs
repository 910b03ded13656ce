//! A program in pruned SSA form, as basic blocks.

use std::fmt::Write;

use whilec_analysis::NodeId;
use whilec_analysis::internal::{Numbered, Pruned, SsaBlock};
use whilec_frontend::{Id, IdVec, Pos, Program, Renamer, Statement, Var};

/// `None` if the form would be far larger than the program.
pub fn text(program: &Program) -> Option<String> {
    let mut out = String::new();
    for body in program.bodies() {
        let form = Pruned::of(body)?;
        Writer::new(body, &form).write(&mut out);
    }
    Some(out)
}

struct Writer<'a> {
    body: &'a Program,
    form: &'a Pruned,
    renamer: Renamer<'a>,
    /// What stands between a name and its version, so that no other name is met.
    separator: String,
    names: IdVec<NodeId, String>,
    end: String,
}

impl<'a> Writer<'a> {
    fn new(body: &'a Program, form: &'a Pruned) -> Self {
        let mut separator = String::from("_");
        let kept: Vec<&str> = form
            .has_versions
            .ids()
            .filter(|&var| !form.has_versions[var])
            .map(|var| body.name(var))
            .collect();
        let stem = |name: &'a str| {
            name.strip_suffix(char::is_numeric).map(|name| name.trim_end_matches(char::is_numeric))
        };
        while kept
            .iter()
            .filter_map(|name| stem(name)?.strip_suffix(&separator))
            .any(|name| body.find_var(name).is_some())
        {
            separator.push('_');
        }
        let name = |(node, name): (NodeId, &Option<String>)| {
            let name = name.clone().unwrap_or_else(|| format!("B{}", node.index() + 1));
            if body.is_bril() { format!(".{name}") } else { name }
        };
        let names: IdVec<NodeId, String> = form.graph.names(body).iter().map(name).collect();
        let mut end = String::from(if body.is_bril() { ".End" } else { "End" });
        while names.iter().any(|(_, name)| *name == end) {
            end.push('_');
        }
        Writer { body, form, renamer: Renamer::new(body), separator, names, end }
    }

    fn version(&self, (var, number): Numbered) -> String {
        format!("{}{}{number}", self.body.name(var), self.separator)
    }

    fn name(&self, node: Option<NodeId>) -> &str {
        node.map_or(&self.end, |node| &self.names[node])
    }

    fn write(&mut self, out: &mut String) {
        let (body, form) = (self.body, self.form);
        self.head().iter().for_each(|line| _ = writeln!(out, "{line}"));
        let start = out.len();
        for (place, block) in form.blocks.iter().enumerate() {
            let next = form.blocks.get(place + 1).and_then(|next| next.node);
            let mut lines: Vec<String> = block.phis.iter().map(|merge| self.merge(merge)).collect();
            for (pos, used, defined) in &block.statements {
                lines.extend(self.statement(block, *pos, [used, defined]));
            }
            let ends_call = block
                .statements
                .last()
                .is_some_and(|&(pos, ..)| matches!(body.statement(pos), Statement::Return(_)));
            if let Some(&[to]) = block.node.map(|node| form.graph.successors(node))
                && to != next
                && !ends_call
            {
                lines.push(format!("{} {}", if body.is_bril() { "jmp" } else { "goto" }, self.name(to)));
            }
            if block.node.is_none()
                && form.results.is_empty()
                && !out[start..].contains(&format!(" {}", self.end))
            {
                break;
            }
            let source = |from: &Option<NodeId>| from.map_or("the start", |from| &self.names[from]);
            let predecessors: Vec<&str> = block.predecessors.iter().map(source).collect();
            let comment = if predecessors.len() > 1 {
                format!("  # from {}", predecessors.join(", "))
            } else {
                String::new()
            };
            _ = writeln!(out, "{}:{comment}", self.name(block.node));
            lines
                .iter()
                .for_each(|line| _ = writeln!(out, "  {line}{}", if body.is_bril() { ";" } else { "" }));
            if block.node.is_none() && !form.results.is_empty() {
                let results: Vec<String> = form.results.iter().map(|&result| self.version(result)).collect();
                _ = writeln!(out, "  # live-out: {}", results.join(", "));
            }
        }
        out.extend(body.line_below().map(|line| format!("{line}\n")));
    }

    /// A parameter is its own version 0. No other local needs declaring.
    fn head(&self) -> Vec<String> {
        let Some(signature) = self.body.signature() else { return self.body.lines_above() };
        let mut head = self.body.lines_above().swap_remove(0);
        let mut at = head.find('(').unwrap_or(0);
        for &parameter in &signature.parameters {
            let name = self.body.name(parameter);
            let is_it = |&(place, _): &(usize, &str)| {
                head[..at + place].ends_with(['(', ' '])
                    && head[at + place + name.len()..].starts_with([',', ':', ')'])
            };
            at += head[at..].match_indices(name).find(is_it).map_or(0, |(place, _)| place);
            let version = self.version((parameter, 0));
            head.replace_range(at..at + name.len(), &version);
            at += head[at..].find(',').unwrap_or(0);
        }
        vec![head]
    }

    fn merge(&self, &(merged @ (var, _), ref numbers): &(Numbered, Vec<u32>)) -> String {
        let operands: Vec<String> = numbers.iter().map(|&number| self.version((var, number))).collect();
        let becomes =
            if self.body.is_bril() { format!(": {} =", self.body.type_of(var)) } else { " :=".into() };
        format!("{}{becomes} φ({})", self.version(merged), operands.join(", "))
    }

    /// `None` for a plain jump, since the edges of `block` say where it goes.
    fn statement(&mut self, block: &SsaBlock, pos: Pos, versions: [&Vec<Numbered>; 2]) -> Option<String> {
        let named = |versions: &Vec<Numbered>| {
            versions.iter().map(|&version| (version.0, self.version(version))).collect()
        };
        let ([used, defined], statement): ([Vec<(Var, String)>; 2], _) =
            (versions.map(named), self.body.statement(pos));
        match (statement, self.form.graph.successors(block.node?)) {
            (Statement::Goto(_) | Statement::Break | Statement::Continue, _) => None,
            (test, &[holds, fails]) if test.is_test() && self.body.is_bril() => {
                let tested = used.first().map_or_else(
                    || self.body.expr_text(test.expr().expect("it is a test")),
                    |(_, name)| name.clone(),
                );
                Some(format!("br {tested} {} {}", self.name(holds), self.name(fails)))
            }
            (test, &[holds, fails]) if test.is_test() => {
                let text = self.renamer.text(Statement::If(test.expr()?), &used, &[]);
                Some(format!("if {text} goto {} else goto {}", self.name(holds), self.name(fails)))
            }
            _ => Some(self.renamer.text(statement, &used, &defined)),
        }
    }
}
