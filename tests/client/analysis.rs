use whilec_analysis::analyses::*;
use whilec_analysis::sparse::*;
use whilec_analysis::*;
use whilec_frontend::*;

use crate::program;

const BRANCHING: &str = "read n; if n > 0 then x := 1; y := a + b else x := 1 fi; print x + (a + b)";

/// The variables that every path has assigned.
struct Assigned<'a>(&'a Program);

impl GenKill for Assigned<'_> {
    type Fact = Var;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::All;

    fn transfer(&self, facts: &mut impl Effect<Var>, _: Pos, block: Stmt) {
        if let Stmt::Assign(x, _) | Stmt::Read(x) = block {
            facts.generate(x);
        }
    }

    fn parts(&self, var: Var) -> Parts<Var> {
        [Part::Var(var)].into_iter().collect()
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

/// Whether some path will still print.
struct WillPrint;

impl Analysis for WillPrint {
    type State = bool;

    const DIRECTION: Direction = Direction::Backward;

    fn bottom(&self) -> bool {
        false
    }

    fn boundary(&self) -> bool {
        false
    }

    fn join(&self, state: &mut bool, other: &bool) {
        *state |= other;
    }

    fn transfer(&self, state: &mut bool, _: Pos, block: Stmt) {
        *state |= matches!(block, Stmt::Print(_));
    }

    fn height(&self) -> usize {
        1
    }

    fn describe(&self, state: &bool) -> Vec<Text> {
        vec![state.to_string().into()]
    }

    fn kill_and_gen(&self, blocks: &[(Pos, Stmt)]) -> Option<[bool; 2]> {
        Some([false, blocks.iter().any(|(_, block)| matches!(block, Stmt::Print(_)))])
    }
}

/// Writes down what a transfer function does.
#[derive(Default)]
struct Log(Vec<&'static str>);

impl<Fact> Effect<Fact> for Log {
    fn kill(&mut self, _: Fact) {
        self.0.push("kill");
    }

    fn kill_mentioning(&mut self, _: Var) {
        self.0.push("kill all");
    }

    fn generate(&mut self, _: Fact) {
        self.0.push("gen");
    }
}

#[test]
fn our_own_gen_kill_is_solved_both_ways() {
    let program = program(BRANCHING);
    let table: Table = tabulate(&BitVector::new(Assigned(&program)), &program, &Options::default()).unwrap();
    let row: &Row = &table.rows[5];
    assert_eq!((row.entry.join(" "), row.exit.len(), &row.fixed_point), ("n x".into(), 2, &[None, None]));
    assert_eq!(table.rows[0].kill_and_gen.as_ref().unwrap()[1].join(" "), "n");
    let (x, mut assigned) = (program.find_var("x").unwrap(), Vec::new());
    sweep(&Assigned(&program), |_: Pos, block: Stmt, facts: Facts<'_, Var>| {
        assert_eq!(facts.about(x).is_some(), facts.contains(x));
        assigned.extend(facts.contains(x).then(|| program.stmt_text(block)));
    });
    assert_eq!(assigned, ["y := a + b", "print x + (a + b)"]);
}

#[test]
fn our_own_analysis_is_solved_and_traced() {
    let program = program("while a > 0 do print a od; skip");
    let graph = FlowGraph::elementary(&program);
    let solution: Solution<bool> = solve(&WillPrint, &graph);
    let sides: Vec<_> = graph.nodes().map(|node| (*solution.entry(node), *solution.exit(node))).collect();
    assert_eq!(sides, [(true, true), (true, true), (false, false)]);
    let (head, body) = (NodeId::new(0), NodeId::new(1));
    assert_eq!((graph.node_count(), graph.predecessors(head)), (3, &[None, Some(body)][..]));
    assert_eq!(graph.successors(body), [Some(head)]);
    let blocks: &[(Pos, Stmt)] = graph.blocks(head);
    assert!(matches!(blocks, [(_, Stmt::While(_))]) && FlowGraph::basic_blocks(&program).node_count() == 3);

    let mut options = Options::default();
    (options.solver, options.trace, options.basic_blocks) = (Solver::RoundRobin, true, true);
    let table = tabulate(&WillPrint, &program, &options).unwrap();
    assert_eq!(table.rows[1].kill_and_gen.as_ref().unwrap()[1].join(""), "true");
    let trace: Trace = table.trace.unwrap();
    let Step { round, changed, worklist, .. } = &trace.steps[1];
    assert_eq!((*round, *changed, worklist), (Some(1), [true, false], &None));
    assert_eq!((trace.step_count, trace.raises, trace.height, table.universe), (9, 2, 1, None));
}

#[test]
fn the_built_in_transfer_functions_can_be_called() {
    let program = program("x := a + b; y := x");
    let (all, (pos, block)) = (Expressions::all(&program), program.blocks().next().unwrap());
    fn logged(analysis: impl GenKill, pos: Pos, block: Stmt) -> String {
        let mut log = Log::default();
        analysis.transfer(&mut log, pos, block);
        log.0.join(", ")
    }
    assert_eq!(logged(LiveVariables::new(&program), pos, block), "kill, gen, gen");
    assert_eq!(logged(LiveVariables::new(&program), pos, Stmt::Skip), "");
    assert_eq!(logged(AvailableExpressions::new(&program, &all), pos, block), "kill all, gen");
    assert_eq!(logged(VeryBusyExpressions::new(&program, &all), pos, block), "kill all, gen");
    assert_eq!(logged(UnavailableExpressions::new(&program, &all), pos, block), "kill");
    assert_eq!(logged(ReachingDefinitions::new(&program), pos, block), "kill all, gen");
    assert_eq!(logged(UpwardsExposedUses::new(&program), pos, block), "kill all, gen, gen");
    assert_eq!(logged(Dominators::new(&program), pos, block), "gen");
    assert_eq!(logged(Copies::new(&program), pos, block), "kill all");

    fn after<A: Analysis>(analysis: A, pos: Pos, block: Stmt) -> String {
        let mut state = analysis.boundary();
        analysis.transfer(&mut state, pos, block);
        analysis.describe(&state).join(" ")
    }
    let x = program.find_var("x").unwrap();
    assert_eq!(after(FaintVariables::new(&program), pos, block), "a b x y");
    assert_eq!(after(DubiousValues::new(&program), pos, Stmt::Read(x)), "a b y");
    assert!(after(DetectionOfSigns::new(&program), pos, block).contains("x={-,0,+}"));
    assert!(after(ConstantPropagation::new(&program, Constant::Undef), pos, Stmt::Read(x)).contains("x=NAC"));
    let live = BitVector::new(LiveVariables::new(&program));
    let [killed, generated]: [BitSet<Var>; 2] = live.kill_and_gen(&[(pos, block)]).unwrap();
    assert_eq!((killed.iter().collect::<Vec<_>>(), generated.iter().count()), (vec![x], 2));
    assert_eq!(after(live, pos, block), "a b");

    let mut evaluated: Vec<ExprFact> = Vec::new();
    all.evaluated(&program, block, None, |fact| evaluated.push(fact));
    assert_eq!((all.fact(block.expr().unwrap()), all.len()), (Some(evaluated[0]), 1));
    assert_eq!(program.expr_text(all.expr(evaluated[0])), *all.legend(&program).entries()[0].1);
    assert!(
        Expressions::repeated(&program).is_empty()
            && Expressions::repeated_or_in_loop_test(&program).is_empty()
    );
    let copy = program[pos.next()].stmt;
    assert_eq!(Copies::made_by(&program, copy), Some(Copies::new(&program).pair(CopyFact::new(0))));
}

#[test]
fn the_sparse_analyses_answer() {
    let mut program = program(BRANCHING);
    let (last, x) = (Pos::new(7), program.find_var("x").unwrap());
    let constants = Constants::of(&program);
    let name = |value: Constant| match value {
        Constant::Undef => "undef".to_string(),
        Constant::Known(value) => value.to_string(),
        Constant::Nac => "nac".to_string(),
    };
    assert_eq!(constants.uses(last).map(name).collect::<Vec<_>>(), ["1", "nac", "nac"]);
    assert_eq!(
        Constant::Known(2).apply(ArithOp::Mul, Constant::Known(3)).join(Constant::Undef),
        Constant::Known(6)
    );
    assert_eq!(constants.describe(&program, last).unwrap(), "x = 1");
    let folded = constants.fold(&mut program, last).unwrap();
    assert_eq!(program.expr_text(folded), "1 + (a + b)");

    let (edges, origins): (DefUse, Vec<Origin>) = DefUse::with_queries(&program, &[(last, x)]);
    assert_eq!((edges.uses(last)[0], DefUse::of(&program).live_out()), (origins[0], &[][..]));
    let marked =
        |marks: IdVec<Pos, bool>| marks.ids().filter(|&pos| marks[pos]).map(Id::index).collect::<Vec<_>>();
    assert_eq!(marked(edges.reaching(origins)), [2, 5]);
    assert_eq!(marked(edges.needed(|pos| pos != last)), [2, 5, 7]);
    let mut version = None;
    track_versions(&program, |_: Pos, _: Stmt, versions: Versions<'_>| version = versions.of(x));
    assert_eq!(version, Some(Pos::new(6)));
}

#[test]
fn the_catalog_and_the_lints_are_there() {
    let source = Source::new("p", BRANCHING);
    let program = parse(&source).unwrap().program;
    let names: Vec<&str> = CATALOG.iter().map(|entry| entry.name).take(12).collect();
    assert_eq!(names.join(" "), "rd ae dual-ae lv vb copy dom ueu faint uninit const sign");
    let entry: &Entry = Entry::find("rd").unwrap();
    match entry.direction {
        Direction::Forward => assert_eq!(entry.title, "reaching definitions"),
        Direction::Backward => panic!("rd goes forward"),
    }
    let table: Result<Table, TableError> = entry.tabulate(&program, &Options::default());
    assert!(table.unwrap().rows[5].entry.contains(&"(x,3)".into()));
    let Lints { warnings, inputs, has_unused, .. } = lint(&program, &source);
    assert_eq!((warnings.len(), inputs.len(), has_unused), (1, 2, true));
    let _: (Option<Site>, Option<Environment<Signs>>) = (None, None);
    let is_may = |paths| match paths {
        Paths::Some => true,
        Paths::All => false,
    };
    let is_var = |part: Part<Var>| match part {
        Part::Var(_) => true,
        Part::Fact(_) => false,
    };
    assert!(is_may(LiveVariables::PATHS) && is_var(Assigned(&program).parts(Var::new(0))[0]));
}
