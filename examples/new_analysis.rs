//! One more analysis, from outside the crate: the variables that every path has assigned.
//!
//! ```text
//! entry(l) = ∩ exit(l')  over the predecessors l', and ∅ at the start
//! exit(l)  = entry(l) ∪ gen(l),  where gen(x := a) = gen(read x) = {x}
//! ```

use whilec::{
    BitVector, Direction, Effect, GenKill, Legend, Options, Paths, Pos, Program, Statement, Var, tabulate,
};

struct DefinitelyAssigned<'a>(&'a Program);

impl GenKill for DefinitelyAssigned<'_> {
    type Fact = Var;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<Var>, _: Pos, block: Statement) {
        self.0.each_defined(block, |x| facts.generate(x));
    }

    fn program(&self) -> &Program {
        self.0
    }

    fn capacity(&self) -> usize {
        self.0.var_count()
    }

    fn legend(&self) -> Legend<Var> {
        Legend::variables(self.0)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = Program::from_text("read n; if n > 0 then x := 1; y := 2 else x := 3 fi; print x + y")?;
    let table = tabulate(&BitVector::new(DefinitelyAssigned(&program)), &program, &Options::default())?;
    for (row, (pos, _)) in table.rows.iter().zip(program.elementary_blocks()) {
        println!("{:<12} entry {{{}}}", program.block_text(pos), row.entry.join(", "));
    }
    assert_eq!(table.rows[5].entry.join(" "), "n x", "y is assigned on only one path");
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
