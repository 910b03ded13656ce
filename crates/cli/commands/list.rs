//! `whilec list`: the passes and the analyses.

use whilec_analysis::{CATALOG, Direction};
use whilec_transform::DEFAULT_PIPELINE;

use crate::context::{BOLD, Context};
use crate::failure::Outcome;

pub fn run(context: &mut Context<'_>) -> Outcome {
    let (painter, out) = (context.out_painter, &mut context.out);
    writeln!(out, "{}", painter.paint(BOLD, "Passes"))?;
    for pass in context.passes {
        writeln!(out, "  {:8} {}", pass.name(), pass.summary())?;
    }
    writeln!(out, "\n{}", painter.paint(BOLD, "Pipelines"))?;
    for (name, meaning) in [
        ("a,b,c", "these passes in this order; a pass may repeat"),
        ("fix(…)", "repeat the group until the program stops changing"),
        ("none", "only reformat"),
        ("default", DEFAULT_PIPELINE),
        ("best", "the order that `whilec explore` finds"),
    ] {
        writeln!(out, "  {name:8} {meaning}")?;
    }
    writeln!(out, "\n{}", painter.paint(BOLD, "Analyses"))?;
    writeln!(out, "  ⊔ is the join. `read x` kills as `x := a` does.")?;
    for entry in CATALOG {
        let (direction, boundary, flow) = match entry.direction {
            Direction::Forward => (
                "forward",
                "start",
                "entry(l) = ⊔ exit(l') over the predecessors l', and the boundary if l is first",
            ),
            Direction::Backward => (
                "backward",
                "end",
                "exit(l) = ⊔ entry(l') over the successors l', and the boundary if l is final",
            ),
        };
        writeln!(out, "\n  {} {}", painter.paint(BOLD, format!("{:8}", entry.name)), entry.title)?;
        writeln!(
            out,
            "    direction  {direction}\n    lattice    {}\n    join       {}",
            entry.lattice, entry.join
        )?;
        writeln!(out, "    boundary   {}, at the {boundary}\n    equations  {flow}", entry.boundary)?;
        entry.transfer.iter().try_for_each(|clause| writeln!(out, "               {clause}"))?;
    }
    Ok(())
}
