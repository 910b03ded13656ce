//! Trees, loops, chains and lazy code motion agree with their definitions, and with the pass.

use std::collections::BTreeSet;

use whilec_analysis::{Cell, Entry, Findings, NodeId, Options, Subject, Survey, Text};
use whilec_frontend::{Id, Program};
use whilec_transform::{ALL_PASSES, Remarks};

use crate::{connected_programs, programs};

fn answer(name: &str, body: &Program) -> Findings {
    Survey::find(name).unwrap().answer(body, &Options::default()).unwrap()
}

fn set(cell: &Cell) -> BTreeSet<Text> {
    match cell {
        Cell::One(text) => [text.clone()].into(),
        Cell::Set(elements) => elements.iter().cloned().collect(),
        _ => BTreeSet::new(),
    }
}

#[test]
fn trees_and_loops_are_those_of_the_dominator_sets() {
    let mut loops = 0;
    for (seed, program) in connected_programs(150) {
        for body in program.bodies().filter(|body| crate::is_connected(body)) {
            let table = Entry::find("dom").unwrap().tabulate(body, &Options::default()).unwrap();
            let (graph, titles) = (&table.graph, table.graph.titles(body));
            let dominates =
                |above: NodeId, below: NodeId| table.rows[below.index()].exit.contains(&titles[above]);
            let strictly = |above, below| above != below && dominates(above, below);
            let those = |is_one: &dyn Fn(NodeId) -> bool| {
                graph
                    .nodes()
                    .filter(|&node| is_one(node))
                    .map(|node| titles[node].clone())
                    .collect::<BTreeSet<_>>()
            };
            for (node, (_, cells)) in graph.nodes().zip(answer("domtree", body).rows) {
                let nearest = |d| {
                    strictly(d, node)
                        && graph.nodes().all(|other| !strictly(other, node) || dominates(other, d))
                };
                let is_met = |join| {
                    !strictly(node, join)
                        && graph.predecessors(join).iter().flatten().any(|&p| dominates(node, p))
                };
                assert_eq!(
                    [set(&cells[0]), set(&cells[1])],
                    [those(&nearest), those(&is_met)],
                    "seed {seed}:\n{body}"
                );
            }
            let rows = answer("loops", body).rows;
            let back_edges = graph.nodes().map(|tail| {
                those(&|head| graph.successors(tail).contains(&Some(head)) && dominates(head, tail)).len()
            });
            assert_eq!(rows.len(), back_edges.sum::<usize>(), "seed {seed}");
            loops += rows.len();
        }
    }
    assert!(loops > 100, "{loops}");
}

#[test]
fn chains_are_the_uses_that_are_exposed_behind_each_definition() {
    let mut links = 0;
    for (seed, program) in connected_programs(100) {
        let body = program.bodies().next().unwrap();
        let exposed = Entry::find("ueu").unwrap().tabulate(body, &Options::default()).unwrap();
        let pairs = |name| {
            let (found, mut pairs) = (answer(name, body), BTreeSet::new());
            for (subject, cells) in &found.rows {
                let place: Text = match subject {
                    Subject::Node(node) => found.graph.label(body, *node).into(),
                    Subject::Place(place) => place.clone(),
                    _ => unreachable!(),
                };
                let variable = set(&cells[0]).pop_first().unwrap();
                if let ("du", Subject::Node(node)) = (name, subject) {
                    let uses = exposed.rows[node.index()]
                        .exit
                        .iter()
                        .filter(|site| site.starts_with(&format!("({variable},")));
                    assert_eq!(
                        set(&cells[1]).len(),
                        uses.count(),
                        "seed {seed}, {variable} at {place}:\n{body}"
                    );
                }
                let ends = |other| if name == "ud" { [other, place.clone()] } else { [place.clone(), other] };
                pairs.extend(set(&cells[1]).into_iter().map(|other| (variable.clone(), ends(other))));
            }
            pairs
        };
        assert_eq!(pairs("ud"), pairs("du"), "seed {seed}");
        links += pairs("ud").len();
    }
    assert!(links > 1000, "{links}");
}

/// In three-address code that cannot fail, nothing keeps the pass from doing all that the tables say.
#[test]
fn the_pass_replaces_what_the_tables_of_lazy_code_motion_find_redundant() {
    let lcm = ALL_PASSES.iter().find(|pass| pass.name() == "lcm").unwrap();
    let mut redundant = 0;
    for (seed, program) in programs(400).filter(|(_, program)| program.procedures().is_empty()) {
        let program = program.to_three_address();
        if !crate::is_connected(&program)
            || program
                .statements()
                .any(|(_, statement)| statement.expr().is_some_and(|expr| program.may_fail(expr)))
        {
            continue;
        }
        let found = answer("lcm", &program);
        let is_redundant = |cells: &[Cell]| !set(&cells[6]).is_subset(&set(&cells[4]));
        let expected = found.rows.iter().filter(|(_, cells)| is_redundant(cells)).count();
        let mut remarks = Remarks::on();
        lcm.run(&mut program.clone(), &mut remarks);
        let replaced = remarks.take().iter().filter(|remark| remark.message.starts_with("replaced")).count();
        assert_eq!(replaced, expected, "seed {seed}:\n{program}");
        redundant += expected;
    }
    assert!(redundant > 30, "{redundant}");
}
