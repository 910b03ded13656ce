//! An analysis that gives no transfer function is told so.

use whilec::{Analysis, BitVector, Direction, FlowGraph, GenKill, Legend, Paths, Program, Text, Var, solve};

struct Forgetful(Program);

impl Analysis for Forgetful {
    type State = ();
    const DIRECTION: Direction = Direction::Forward;

    fn bottom(&self) {}
    fn boundary(&self) {}
    fn join(&self, _: &mut (), _: &()) {}

    fn height(&self) -> usize {
        0
    }

    fn describe(&self, _: &()) -> Vec<Text> {
        Vec::new()
    }
}

impl GenKill for Forgetful {
    type Fact = Var;
    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Some;

    fn program(&self) -> &Program {
        &self.0
    }

    fn capacity(&self) -> usize {
        self.0.var_count()
    }

    fn legend(&self) -> Legend<Var> {
        Legend::variables(&self.0)
    }
}

#[test]
#[should_panic = "Forgetful` has no transfer function: implement `transfer_block`"]
fn an_analysis_panics_by_name() {
    let program = Program::from_text("x := 1").unwrap();
    solve(&Forgetful(program.clone()), &FlowGraph::elementary(&program));
}

#[test]
#[should_panic = "Forgetful` has no transfer function: implement `transfer_block`"]
fn a_bit_vector_analysis_panics_by_name() {
    let program = Program::from_text("x := 1").unwrap();
    solve(&BitVector::new(Forgetful(program.clone())), &FlowGraph::elementary(&program));
}
