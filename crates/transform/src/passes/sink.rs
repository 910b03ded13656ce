//! `sink`: partial dead code elimination. An assignment moves down to the paths that use it.
//!
//! ```text
//! x := a * b; if c > 0 then print x fi    =>    if c > 0 then x := a * b; print x fi
//! ```
//!
//! [`Delay`] has the equations. An assignment is delayed only as long as some path may yet do without it. One that
//! no path uses is left to `dce`.

use whilec_analysis::internal::{Assignment, Delay, partially_dead_assignments};
use whilec_frontend::{Flow, Pos, Program, Statement};

use crate::editor::Editor;
use crate::remarks::{labels, risk};
use crate::{Remarks, quote};

pub(crate) fn sink_assignments(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (cfg, mut assignments) = (program.cfg(), Vec::new());
    for pos in partially_dead_assignments(program).into_iter().rev() {
        let Statement::Assign(target, value) = program.statement(pos) else { continue };
        // What may fail has to stay, but that is worth a remark.
        let is_worth_asking = !program.may_fail(value) || (remarks.is_on() && !program.node(value).is_call());
        if is_worth_asking && cfg.is_reachable(pos) {
            assignments.push(Assignment { pos, target, value });
        }
    }
    let mut moves = Vec::new();
    for (assignment, sinking) in assignments.iter().zip(Delay::solve(program, &cfg, &assignments)) {
        let pos = assignment.pos;
        if let Some(lines) = sinking.exhausted_budget {
            remarks.near_miss(program, pos, || {
                format!(
                    "looked no further for a place for {}: the search stopped at its budget of {lines} lines",
                    quote(program, pos)
                )
            });
        }
        if sinking.edges.is_empty() {
            continue;
        }
        if let Some(reason) = obstacle(program, &cfg.flow, assignment, &sinking.edges) {
            remarks.near_miss(program, pos, || {
                format!("kept {}: some paths do not use it, but {reason}", quote(program, pos))
            });
        } else {
            moves.push((pos, sinking.edges));
        }
    }
    let mut editor = Editor::new(program);
    for (pos, edges) in moves {
        remarks.edit(program, pos, || {
            let sources = labels(program, &Vec::from_iter(edges.iter().map(|&(from, _)| from)));
            format!("moved {} down to after {sources}: the other paths do not use it", quote(program, pos))
        });
        editor.move_to_edges(program, pos, &edges);
    }
    editor.finish(program)
}

fn obstacle(
    program: &Program,
    flow: &Flow,
    assignment: &Assignment,
    edges: &[(Pos, Pos)],
) -> Option<&'static str> {
    if program.may_fail(assignment.value) {
        return Some(risk(program, program.statement(assignment.pos)));
    }
    let has_no_place = |&(from, to): &(Pos, Pos)| {
        !flow.can_split(program, Some(from), to) || flow.split_needs_jump(program, from, to)
    };
    edges.iter().any(has_no_place).then_some("one that does has no place for it without a new jump")
}
