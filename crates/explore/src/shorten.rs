//! Cuts a pipeline down until each pass in it counts.

use hashbrown::HashMap;
use whilec_frontend::{Program, Shape};
use whilec_transform::{NoFixedPoint, Pass, Pipeline, Remarks};

use crate::{Costs, Search};

/// It really runs each order that it judges, so its costs are those that a user gets.
pub(crate) struct Judge<'a> {
    pub original: &'a Program,
    pub search: &'a Search,
    pub measured: HashMap<Shape, Costs>,
}

impl Judge<'_> {
    /// The applications of `pipeline` that change something, with the costs of the result.
    pub fn trace(&mut self, pipeline: &Pipeline) -> Option<(Vec<Pass>, Costs)> {
        let (mut program, mut applied) = (self.original.clone(), Vec::new());
        let mut apply = |pass: &Pass, program: &mut Program| {
            let changed = pass.run(program, &mut Remarks::off());
            applied.extend(changed.then_some(*pass));
            Ok::<_, NoFixedPoint>(changed)
        };
        pipeline.run_with(&mut program, &mut apply).ok()?;
        Some((applied, self.costs(&program)))
    }

    fn costs(&mut self, program: &Program) -> Costs {
        *self.measured.entry(program.shape()).or_insert_with(|| self.search.meter.measure(program))
    }

    /// `order`, whose result has these `costs`, without the passes that can go at no loss.
    pub fn shortened(&mut self, mut order: Vec<Pass>, mut costs: Costs) -> Vec<Pass> {
        let by = self.search.by;
        loop {
            let (length, mut program, mut place) = (order.len(), self.original.clone(), 0);
            while place < order.len() {
                let mut result = program.clone();
                let rest: Vec<Pass> = order[place + 1..]
                    .iter()
                    .copied()
                    .filter(|pass| pass.run(&mut result, &mut Remarks::off()))
                    .collect();
                let without = self.costs(&result);
                if by.key(without) <= by.key(costs) {
                    order.splice(place.., rest);
                    costs = without;
                } else {
                    order[place].run(&mut program, &mut Remarks::off());
                    place += 1;
                }
            }
            if order.len() == length {
                return order;
            }
        }
    }
}
