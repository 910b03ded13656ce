//! The equations of an analysis, in each format.

use std::fmt::Write;

use serde::Serialize;
use whilec_analysis::{Equation, FlowGraph, NodeId, Options, Piece, Side, Text};
use whilec_frontend::words::printable;
use whilec_frontend::{IdVec, Program};

use super::{Nodes, braces, unite};
use crate::grid::{Grid, markdown};
use crate::json::{self, ByName};
use crate::{Format, dot, latex};

/// How the formulas of one body are written.
pub struct Spelling<'a> {
    symbol: &'a str,
    titles: IdVec<NodeId, Text>,
}

impl<'a> Spelling<'a> {
    /// `symbol` is the name of the analysis in them.
    pub fn new(symbol: &'a str, program: &Program, graph: &FlowGraph) -> Self {
        Spelling { symbol, titles: graph.titles(program) }
    }

    pub fn equation(&self, [left, right]: &Equation) -> String {
        format!("{} = {}", self.text(left), self.text(right))
    }

    pub fn text(&self, formula: &[Piece]) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Unknown(side, node) => format!("{}_{}({})", self.symbol, side.name(), self.titles[*node]),
            Piece::Named(name, "", place) => format!("{name}({place})"),
            Piece::Named(name, side, place) => format!("{name}_{side}({place})"),
            Piece::Function(label) => format!("f_{label}"),
            Piece::Math(signs) => signs.to_string(),
            Piece::Code(text) => text.clone(),
            Piece::Set(elements) if elements.is_empty() => "∅".into(),
            Piece::Set(elements) => braces(elements),
            _ => "σ".into(),
        };
        formula.iter().map(text).collect()
    }

    fn latex(&self, formula: &[Piece]) -> String {
        let named = |name: &str, side: &str, place: &str| {
            format!("\\mathsf{{{name}}}_{{\\mathit{{{side}}}}}({})", latex::code(place))
        };
        let text = |piece: &Piece| match piece {
            Piece::Unknown(side, node) => named(self.symbol, side.name(), &self.titles[*node]),
            Piece::Named(name, side, place) => named(name, side, place),
            Piece::Function(label) => format!("f_{{{}}}", label.to_string().replace('\'', "\\prime ")),
            Piece::Math(signs) => latex::math(signs),
            Piece::Code(text) => latex::code(text),
            Piece::Set(elements) if elements.is_empty() => "\\emptyset ".into(),
            Piece::Set(elements) => {
                let elements: Vec<String> = elements.iter().map(|element| latex::code(element)).collect();
                let lines: Vec<String> =
                    elements.chunks(8).map(|chunk| chunk.join(",\\allowbreak ")).collect();
                format!("\\{{{}\\}}", lines.join(",\\allowbreak\n  "))
            }
            _ => "\\sigma ".into(),
        };
        formula.iter().map(text).collect()
    }
}

#[derive(Serialize)]
struct System<'a> {
    analysis: &'a str,
    equations: Vec<String>,
    #[serde(skip_serializing_if = "ByName::is_empty")]
    procedures: ByName<&'a str, OfProcedure>,
}

#[derive(Serialize)]
struct OfProcedure {
    equations: Vec<String>,
}

/// The equations of the analysis `name` for each body of a program. They call it `symbol`.
pub fn report(
    [name, symbol]: [&str; 2],
    bodies: &[(&Program, Vec<Equation>)],
    options: &Options,
    format: Format,
) -> String {
    let graphs: Vec<FlowGraph> = bodies.iter().map(|(body, _)| options.graph(body)).collect();
    let mut all: Vec<_> =
        bodies.iter().zip(&graphs).map(|((body, _), graph)| Nodes::new(body, graph, options)).collect();
    unite(all.iter_mut(), format);
    let mut out = String::new();
    let mut system = System { analysis: name, equations: Vec::new(), procedures: ByName(Vec::new()) };
    let mut grid = Grid::new(all[0].procedure.map(|_| "procedure").into_iter().chain(["unknown", "equals"]));
    for (place, (nodes, (body, equations))) in all.iter().zip(bodies).enumerate() {
        let spelling = Spelling::new(symbol, body, nodes.graph);
        let lines = equations.iter().map(|equation| spelling.equation(equation));
        let (gap, heading) =
            (if place > 0 { "\n" } else { "" }, nodes.procedure.map(|name| format!("{name}:")));
        match format {
            Format::Json => {
                system.equations.extend(lines.clone());
                if let Some(name) = nodes.procedure {
                    system.procedures.0.push((name, OfProcedure { equations: lines.collect() }));
                }
            }
            Format::Csv => equations.iter().for_each(|sides| {
                grid.push(
                    nodes
                        .procedure
                        .map(String::from)
                        .into_iter()
                        .chain(sides.iter().map(|side| spelling.text(side))),
                )
            }),
            Format::Markdown => {
                out.extend(heading.map(|heading| format!("{gap}{}\n\n", markdown(&heading))));
                out.extend(lines.map(|line| format!("- {}\n", markdown(&line))));
            }
            Format::Latex => {
                out.extend(heading.map(|heading| latex::paragraph(&heading)));
                out += "\\begin{flushleft}\n";
                for [left, right] in equations {
                    _ = writeln!(
                        out,
                        "\\hangindent=4em ${} = {}$\\par",
                        spelling.latex(left),
                        spelling.latex(right)
                    );
                }
                out += "\\end{flushleft}\n";
            }
            Format::Dot => out += &drawing((place, nodes), equations, &spelling),
            _ => {
                out.extend(heading.map(|heading| format!("{gap}{}\n", printable(&heading))));
                out.extend(lines.map(|line| printable(&line) + "\n"));
            }
        }
    }
    match format {
        Format::Json => json::line(&system),
        Format::Csv => grid.to_csv(),
        Format::Dot => dot::drawing(std::iter::once(out)),
        _ => out,
    }
}

/// Each node has the equation of its entry above, and that of its exit below. Any others are the caption.
fn drawing((place, nodes): (usize, &Nodes<'_>), equations: &[Equation], spelling: &Spelling<'_>) -> String {
    let mut of_node = IdVec::<NodeId, [Vec<String>; 2]>::filled(Default::default(), nodes.graph.node_count());
    let mut caption = Vec::new();
    for equation in equations {
        let lines = match equation[0][..] {
            [Piece::Unknown(side, node)] => &mut of_node[node][usize::from(side == Side::Exit)],
            _ => &mut caption,
        };
        lines.push(spelling.equation(equation));
    }
    dot::flow_graph((place, nodes.program), nodes.graph, &caption, |node| of_node[node].clone())
}
