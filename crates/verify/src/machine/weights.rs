//! The cost model behind *cycles*: a step is one cycle, but for the few kinds that have a weight.

use whilec_frontend::{ArithOp, Node, Statement};

/// How many cycles each of the costly steps takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weights {
    /// A multiplication, also of floats.
    pub mul: u16,
    /// A division or a remainder, also of floats.
    pub div: u16,
    /// A load from an array or from memory.
    pub load: u16,
    /// A store.
    pub store: u16,
    /// A call of a procedure, without its body.
    pub call: u16,
}

impl Default for Weights {
    fn default() -> Weights {
        Weights { mul: 3, div: 20, load: 4, store: 4, call: 5 }
    }
}

impl Weights {
    /// The cycles of `node` itself, beyond the one of its step.
    #[inline]
    pub(super) fn surcharge_of_node(self, node: Node) -> i64 {
        let weight = match node {
            Node::Arith(ArithOp::Mul, ..) => self.mul,
            Node::Arith(ArithOp::Div | ArithOp::Rem, ..) => self.div,
            Node::Primitive(primitive, ..) if primitive.name() == "fmul" => self.mul,
            Node::Primitive(primitive, ..) if primitive.name() == "fdiv" => self.div,
            Node::Load(..) => self.load,
            _ => 1,
        };
        i64::from(weight) - 1
    }

    /// The same for `statement`, without its expression.
    #[inline]
    pub(super) fn surcharge_of_statement(self, statement: Statement) -> i64 {
        if matches!(statement, Statement::Store(..)) { i64::from(self.store) - 1 } else { 0 }
    }

    /// The same for a call.
    #[inline]
    pub(super) fn surcharge_of_call(self) -> i64 {
        i64::from(self.call) - 1
    }
}
