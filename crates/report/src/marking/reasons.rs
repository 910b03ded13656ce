//! Why a cell has the value that it has, in words.

use whilec_analysis::internal::{Judge, Reason, States};
use whilec_analysis::{Direction, Entry, Equation, NodeId, Options, Piece, Side, Table, Text};
use whilec_frontend::{Id, IdVec, Program};

use super::{Wanted, are_equal};
use crate::analysis::{Spelling, braces};

/// A longer path is shown by its ends, and a longer list by its start.
const MAX_NODES_SHOWN: usize = 12;

/// The right table of one body, with the user's.
pub struct Examiner<'a> {
    entry: &'a Entry,
    program: &'a Program,
    table: &'a Table,
    judge: Judge<'a>,
    spelling: Spelling<'a>,
    equations: Vec<Equation>,
    titles: IdVec<NodeId, Text>,
    given: States,
    /// What the equations give for the user's values.
    evaluated: States,
    /// The user's kill and gen sets, where there are any.
    effects: States,
}

impl<'a> Examiner<'a> {
    pub fn new<'r>(
        entry: &'a Entry,
        (program, table): (&'a Program, &'a Table),
        options: &'a Options,
        rows: impl Iterator<Item = &'r Wanted> + Clone,
    ) -> Self {
        let judge = Judge::new(entry, program, options, table);
        let cells = |columns: [usize; 2]| -> States {
            let cell = |row: &Wanted, column: usize| Some(row.given.get(column)?.clone()?.1);
            rows.clone().map(|row| columns.map(|column| cell(row, column))).collect()
        };
        let (mut given, effects) = (cells([0, 1]), cells([2, 3]));
        // A table may have just one side, which the other then follows from.
        for side in
            (0..2).filter(|&side| given.iter().all(|(_, sides)| sides[side].is_none())).collect::<Vec<_>>()
        {
            judge
                .evaluate(&given)
                .iter()
                .for_each(|(node, sides)| given[node][side].clone_from(&sides[side]));
        }
        Examiner {
            entry,
            program,
            table,
            spelling: Spelling::new(entry.symbol, program, &table.graph),
            equations: entry.equations(program, options).unwrap_or_default(),
            titles: table.graph.titles(program),
            evaluated: judge.evaluate(&given),
            judge,
            given,
            effects,
        }
    }

    /// Whether the user's value is what its equation makes of the user's others.
    pub fn follows(&self, node: NodeId, side: usize) -> bool {
        let [given, evaluated] =
            [&self.given, &self.evaluated].map(|states| states[node].get(side)?.as_deref());
        given.zip(evaluated).is_some_and(|(given, evaluated)| are_equal(given, evaluated))
    }

    /// Whether the user's value is what the user's own kill and gen sets make of the other side.
    pub fn follows_from_effect(&self, node: NodeId, side: usize) -> bool {
        let [into, out_of] = self.entry.direction.sides().map(|side| side as usize);
        let (Some(right), Some(inflow), Some(outflow)) =
            (&self.table.rows[node.index()].kill_and_gen, &self.given[node][into], &self.given[node][out_of])
        else {
            return false;
        };
        let [killed, generated] = [0, 1].map(|set| self.effects[node][set].as_ref().unwrap_or(&right[set]));
        let kept = inflow.iter().filter(|element| !killed.contains(element) && !generated.contains(element));
        side == out_of && are_equal(outflow, &Vec::from_iter(kept.chain(generated).cloned()))
    }

    /// Whether the user's table fulfils every equation.
    pub fn is_fixed_point(&self) -> bool {
        self.given.ids().all(|node| self.follows(node, 0) && self.follows(node, 1))
    }

    /// Which solution is wanted, and how to come to it.
    pub fn wanted(&self) -> &'static str {
        match self.judge.wants_least() {
            Some(true) => "the least one: start from empty sets",
            Some(false) => "the greatest one: start from full sets",
            None if self.entry.name == "interval" => "the one that widening and narrowing give: see --trace",
            None => "the least one: start from the bottom of the lattice",
        }
    }

    /// The rule for one of the columns entry, exit, kill and gen.
    pub fn rule(&self, node: NodeId, column: usize) -> Vec<String> {
        if column >= 2 {
            let blocks =
                self.table.graph.statements(node).iter().map(|&(pos, _)| self.program.block_text(pos));
            let clauses =
                self.entry.transfer.iter().filter(|clause| clause.starts_with(["kill", "gen"][column - 2]));
            let clause = clauses.chain(self.entry.transfer).next().unwrap_or(&"");
            return vec![format!("the block is {}, and {clause}", blocks.collect::<Vec<_>>().join("; "))];
        }
        let Some(equation) = self.equations.get(column * self.titles.len() + node.index()) else {
            return Vec::new();
        };
        let (mut lines, mut shown) = (vec![self.spelling.equation(equation)], Vec::new());
        for piece in &equation[1] {
            if let &Piece::Unknown(side, other) = piece
                && !shown.contains(&piece)
            {
                let row = &self.table.rows[other.index()];
                let value = braces(if side == Side::Entry { &row.entry } else { &row.exit });
                lines.push(format!("  where {} = {value}", self.spelling.text(std::slice::from_ref(piece))));
                shown.push(piece);
            }
        }
        lines
    }

    /// Why `fact` is in that cell if it `holds`, or else is not.
    pub fn reason(&self, node: NodeId, column: usize, fact: &Text, holds: bool) -> Option<String> {
        let side = *[Side::Entry, Side::Exit].get(column)?;
        let is_forward = self.entry.direction == Direction::Forward;
        let [does, undoes] = if holds { ["generates", "kills"] } else { ["kills", "generates"] };
        let border = format!(
            "it {} at the {}",
            if holds { "holds" } else { "does not hold" },
            if is_forward { "start" } else { "end" }
        );
        Some(match self.judge.reason(node, side, fact)? {
            Reason::OnePath { origin, path, .. } => {
                let cause = origin.map_or(border, |origin| format!("{} {does} it", self.titles[origin]));
                if path.len() == 1 {
                    return Some(cause);
                }
                let mut titles: Vec<&str> = path.iter().map(|&node| &*self.titles[node]).collect();
                if titles.len() > MAX_NODES_SHOWN {
                    titles.splice(MAX_NODES_SHOWN / 2..titles.len() - MAX_NODES_SHOWN / 2, ["…"]);
                }
                format!("{cause}, and nothing {undoes} it on the way {}", titles.join(" → "))
            }
            Reason::AllPaths(stops) if stops == [Some(node)] && side == self.entry.direction.sides()[1] => {
                format!("{} {does} it", self.titles[node])
            }
            Reason::AllPaths(stops) => {
                let mut titles: Vec<&str> = stops.iter().flatten().map(|&node| &*self.titles[node]).collect();
                if titles.len() > MAX_NODES_SHOWN {
                    titles.splice(MAX_NODES_SHOWN.., ["…"]);
                }
                let (paths, nearest) = if is_forward { ("to here", "last") } else { ("from here", "first") };
                let by_blocks =
                    format!("the {nearest} block that bears on it {does} it ({})", titles.join(", "));
                match (titles.is_empty(), stops.contains(&None)) {
                    (true, false) => format!("no path {paths} has a block that {undoes} it"),
                    (true, true) => format!("{border}, and no path {paths} has a block that {undoes} it"),
                    (false, false) => format!("on every path {paths}, {by_blocks}"),
                    (false, true) => {
                        format!("on every path {paths}, {by_blocks}, or there is none and {border}")
                    }
                }
            }
            _ => return None,
        })
    }
}
