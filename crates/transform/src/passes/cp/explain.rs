//! The remarks of `cp` on the uses that it replaces, and on those that it nearly could.

use whilec_analysis::Direction;
use whilec_analysis::analyses::Copies;
use whilec_frontend::{IdVec, Pos, Program, Statement, Var};

use super::Replacement;
use crate::remarks::labels;
use crate::witness::{Sketch, Witnesses};
use crate::{Remarks, quote};

pub(super) fn explain(program: &Program, replacements: &[Replacement], remarks: &mut Remarks) {
    let mut is_copied_to = IdVec::filled(false, program.var_count());
    let copy_at = |pos: Pos| Copies::made_by(program, program.statement(pos)).filter(|(x, y)| x != y);
    program.positions().filter_map(copy_at).for_each(|(x, _)| is_copied_to[x] = true);

    let mut witnesses = Witnesses::new(program, Direction::Backward);
    for (pos, block) in program.elementary_blocks() {
        let in_block = &replacements[replacements.partition_point(|used| used.pos < pos)..];
        let mut used = Vec::new();
        program.each_use(block, |x| {
            if is_copied_to[x] && !used.contains(&x) {
                used.push(x);
            }
        });
        for x in used {
            let assigns = |var: Var| move |statement: Statement| program.changes(statement, var);
            let definitions = witnesses.nearest(pos, Sketch::of([x]), assigns(x));
            let (name, here) = (program.name(x), || quote(program, pos));
            if let Some(made) =
                in_block.iter().take_while(|used| used.pos == pos).find(|used| used.target == x)
            {
                let y = program.name(made.source);
                let from = if definitions.is_empty() {
                    String::new()
                } else {
                    format!(" (made at {})", labels(program, &definitions))
                };
                remarks.edit(program, pos, || {
                    format!(
                        "replaced {name} by {y} in {}: the copy {name} := {y} holds at its entry{from}",
                        here()
                    )
                });
                continue;
            }
            let Some((copy, (_, y))) = definitions.iter().find_map(|&at| Some((at, copy_at(at)?))) else {
                continue;
            };
            let (source, blocked) =
                (program.name(y), format!("kept {name} in {}: the copy {}", here(), quote(program, copy)));
            let others: Vec<Pos> =
                definitions.into_iter().filter(|&at| copy_at(at) != Some((x, y))).collect();
            // An assignment to y counts if it lies between the copy and this use.
            let either = |statement: Statement| assigns(x)(statement) || assigns(y)(statement);
            let mut overwrites = witnesses.nearest(pos, Sketch::of([x, y]), either);
            overwrites.retain(|&at| assigns(y)(program.statement(at)));
            overwrites.truncate(4);
            overwrites.retain(|&at| witnesses.nearest(at, Sketch::of([x]), assigns(x)).contains(&copy));
            remarks.near_miss(program, pos, || match (&overwrites[..], &others[..]) {
                ([], []) => format!("{blocked} holds on only some paths to it"),
                ([], _) => format!(
                    "{blocked} holds on only some paths, since {name} is also assigned at {}",
                    labels(program, &others)
                ),
                _ => format!(
                    "{blocked} no longer holds, since {source} is overwritten at {}",
                    labels(program, &overwrites)
                ),
            });
        }
    }
}
