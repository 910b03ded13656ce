//! One program with all that a search needs to know of it: its passes, its meter and its goal.

use whilec_frontend::Program;
use whilec_transform::{NoFixedPoint, Pass, Pipeline};

use crate::goal::Goal;
use crate::referee::Referee;
use crate::{Costs, Meter, Search};

#[derive(Debug)]
pub(crate) struct Problem {
    pub original: Program,
    /// Those of the original.
    pub costs: Costs,
    pub passes: Vec<Pass>,
    pub meter: Meter,
    pub goal: Goal,
    pub referee: Referee,
}

/// What a pipeline has made of the original.
pub(crate) struct Trace {
    pub program: Program,
    /// Each application, and whether it has changed anything.
    pub applications: Vec<(Pass, bool)>,
    /// Whether every `fix` has settled. If one has not, the pipeline has stopped there.
    pub is_settled: bool,
}

impl Trace {
    /// The applications that have changed something. They are a pipeline with the same result.
    pub fn changes(&self) -> Vec<Pass> {
        self.applications.iter().filter(|(_, changed)| *changed).map(|&(pass, _)| pass).collect()
    }
}

impl Problem {
    pub fn new(original: &Program, search: &Search) -> Problem {
        let limited = search.limits.iter().map(|limit| limit.metric());
        let meter = limited.chain([search.by]).fold(search.meter.clone(), Meter::also_taking);
        let costs = meter.measure(original);
        let bounds = search.limits.iter().map(|limit| (limit.metric(), limit.most(costs))).collect();
        Problem {
            original: original.clone(),
            costs,
            passes: search.passes.clone(),
            meter,
            goal: Goal { by: search.by, bounds },
            referee: Referee::new(original, search),
        }
    }

    pub fn trace(&self, pipeline: &Pipeline) -> Trace {
        let (mut program, mut applications) = (self.original.clone(), Vec::new());
        let outcome = pipeline.run_with(&mut program, &mut |pass, program| {
            let changed = self.referee.apply(pass, program);
            applications.push((*pass, changed));
            Ok::<_, NoFixedPoint>(changed)
        });
        Trace { program, applications, is_settled: outcome.is_ok() }
    }

    /// The costs of what `pipeline` makes of the original, as far as it gets.
    pub fn costs_after(&self, pipeline: &Pipeline) -> Costs {
        self.meter.measure(&self.trace(pipeline).program)
    }

    /// The place of `pass` among the passes, if it is one of them.
    pub fn place_of(&self, pass: &Pass) -> Option<usize> {
        self.passes.iter().position(|chosen| chosen.name() == pass.name())
    }

    /// The pipeline that has this `name`, with only the passes of the search in it.
    pub fn named(&self, name: &str) -> Pipeline {
        let pipeline: Pipeline = name.parse().expect("it is built in");
        pipeline.filter_map(&|pass| Some(self.passes[self.place_of(pass)?]))
    }
}
