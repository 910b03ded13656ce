//! The list of the passes and the analyses.

use std::fmt::{self, Write};

use whilec_analysis::{CATALOG, Direction, SURVEYS};
use whilec_transform::{DEFAULT_PIPELINE, FULL_PIPELINE, Pass, SMALL_PIPELINE};

use crate::{Painter, Tint};

/// Describes `passes`, the pipelines and the analyses.
pub fn catalog(passes: &[Pass], painter: Painter) -> String {
    let mut out = String::new();
    write_catalog(&mut out, passes, painter).expect("a String takes any text");
    out
}

fn write_catalog(out: &mut String, passes: &[Pass], painter: Painter) -> fmt::Result {
    writeln!(out, "{}", painter.paint(Tint::Title, "Passes"))?;
    for pass in passes {
        let mark = if pass.may_add_operators() { " (may add operators to a run)" } else { "" };
        writeln!(out, "  {:12} {}{mark}", pass.name(), pass.summary())?;
        if let Some(meaning) = pass.parameter_meaning() {
            writeln!(out, "  {:12} in {}(N), N is {meaning}", "", pass.name())?;
        }
    }
    writeln!(out, "\n{}", painter.paint(Tint::Title, "Pipelines"))?;
    for (name, meaning) in [
        ("a,b,c", "these passes in this order; a pass may repeat"),
        ("fix(…)", "repeat the group until the program stops changing"),
        ("ifsmaller(…)", "run the group only if it makes the program smaller"),
        ("none", "only reformat"),
        ("default", DEFAULT_PIPELINE),
        ("full", FULL_PIPELINE),
        ("small", SMALL_PIPELINE),
        ("best", "the order of the first seven passes that `whilec explore` finds"),
        ("best(…)", "the same for these passes, or for `all`"),
    ] {
        writeln!(out, "  {name:12} {meaning}")?;
    }
    writeln!(out, "\n{}", painter.paint(Tint::Title, "Analyses"))?;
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
        writeln!(out, "\n  {} {}", painter.paint(Tint::Title, format!("{:8}", entry.name)), entry.title)?;
        writeln!(
            out,
            "    direction  {direction}\n    lattice    {}\n    join       {}",
            entry.lattice, entry.join
        )?;
        writeln!(out, "    boundary   {}, at the {boundary}\n    equations  {flow}", entry.boundary)?;
        entry.transfer.iter().try_for_each(|clause| writeln!(out, "               {clause}"))?;
    }
    for survey in SURVEYS {
        writeln!(out, "\n  {} {}", painter.paint(Tint::Title, format!("{:8}", survey.name)), survey.title)?;
        for (name, definition) in survey.columns.iter().chain(survey.details) {
            writeln!(out, "    {name:15}  {definition}")?;
        }
    }
    Ok(())
}
