//! `ud` and `du`: the chains that reaching definitions give.
//!
//! ```text
//! ud(x,l)  = { l' | (x,l') ∈ RD_entry(l) }   if l uses x
//! du(x,l') = { l | l' ∈ ud(x,l) }
//! ```

use whilec_frontend::{IdVec, Pos, Program, Var};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::analyses::{ReachingDefinitions, Site};
use crate::tables::table::{MAX_ELEMENTS, MAX_STATE_BYTES};
use crate::{Analysis, BitVector, NodeId, Options, TableError, solve};

pub(super) const UD: Survey = Survey {
    name: "ud",
    title: "use-definition chains",
    rows: "rows",
    columns: &[
        ("variable", "one that the block uses"),
        ("chain", "the definitions of it from which a path comes here with no other, where ? is the start"),
    ],
    details: &[],
    takes_basic_blocks: false,
    has_row_per_block: true,
    find: Finder::InBody(|found, program, options| {
        let Chains { uses, definitions } = Chains::of(found, program, options)?;
        for (node, x, sites) in uses {
            let chain = sites.into_iter().map(|site| definitions[site].0);
            push(found, program, (node, x, "end"), (chain, "?"))?;
        }
        Ok(())
    }),
    basis: Basis::Entry("rd"),
};

pub(super) const DU: Survey = Survey {
    name: "du",
    title: "definition-use chains",
    columns: &[
        ("variable", "one that the block may define, where ? is the start"),
        ("chain", "the uses of it to which a path goes from here with no other definition"),
    ],
    find: Finder::InBody(|found, program, options| {
        let Chains { uses, definitions } = Chains::of(found, program, options)?;
        let mut chains = IdVec::<Site, Vec<_>>::filled(Vec::new(), definitions.len());
        for (node, _, sites) in uses {
            sites.into_iter().for_each(|site| chains[site].push(node));
        }
        let mut rows: Vec<_> =
            definitions.iter().map(|(site, &(node, x))| (node, x, &chains[site])).collect();
        rows.retain(|(node, _, chain)| node.is_some() || !chain.is_empty());
        rows.sort_by_key(|&(node, ..)| node);
        rows.into_iter().try_for_each(|(node, x, chain)| {
            push(found, program, (node, x, "?"), (chain.iter().copied(), "end"))
        })
    }),
    ..UD
};

/// A use with no node is that of a live-out variable at the end, and a definition with none is a dummy.
struct Chains {
    uses: Vec<(Option<NodeId>, Var, Vec<Site>)>,
    definitions: IdVec<Site, (Option<NodeId>, Var)>,
}

impl Chains {
    fn of(found: &Findings, program: &Program, options: &Options) -> Result<Chains, TableError> {
        let (graph, homes) = (&found.graph, found.graph.homes(program));
        let reaching =
            if options.start_empty { ReachingDefinitions::starting_empty } else { ReachingDefinitions::new }(
                program,
            );
        let home = |pos: Option<Pos>| pos.and_then(|pos| homes[pos]);
        let definitions: IdVec<Site, _> = reaching.definitions().map(|(_, x, pos)| (home(pos), x)).collect();
        let mut sites_of = IdVec::<Var, Vec<Site>>::filled(Vec::new(), program.var_count());
        definitions.iter().for_each(|(site, &(_, x))| sites_of[x].push(site));

        let analysis = BitVector::new(reaching);
        if graph.node_count().saturating_mul(analysis.state_bytes()) > MAX_STATE_BYTES {
            return Err(TableError::TooLarge);
        }
        let (solution, mut at_end) = (solve(&analysis, graph), analysis.bottom());
        for node in graph.nodes().filter(|&node| graph.successors(node).contains(&None)) {
            at_end.union(solution.exit(node));
        }

        let (mut uses, mut elements) = (Vec::new(), 0);
        for node in graph.nodes().map(Some).chain([None]) {
            let mut used = Vec::new();
            match node {
                Some(node) => program.each_use(graph.statements(node)[0].1, |x| used.push(x)),
                None => used.extend(program.live_out()),
            }
            used.sort_by_key(|&x| program.name(x));
            used.dedup();
            let reaches = node.map_or(&at_end, |node| solution.entry(node));
            for x in used {
                let sites: Vec<Site> =
                    sites_of[x].iter().copied().filter(|&site| reaches.contains(site)).collect();
                elements += sites.len();
                uses.push((node, x, sites));
            }
            if elements > MAX_ELEMENTS {
                return Err(TableError::TooLarge);
            }
        }
        Ok(Chains { uses, definitions })
    }
}

/// The row of `x` at `node`. Each text is what stands for no node.
fn push(
    found: &mut Findings,
    program: &Program,
    (node, x, border): (Option<NodeId>, Var, &str),
    (chain, far_border): (impl Iterator<Item = Option<NodeId>>, &str),
) -> Result<(), TableError> {
    let chain = chain.map(|node| node.map_or(far_border.into(), |node| found.titles[node].clone())).collect();
    let subject = node.map_or(Subject::Place(border.into()), Subject::Node);
    found.push(subject, vec![Cell::One(program.name(x).into()), Cell::Set(chain)])
}
