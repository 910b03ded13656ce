//! The graph of a scope with each edge into a join split by an empty node, so that code can go on that edge alone.

use whilec_frontend::{Cfg, IdVec, Pos};

use super::{Graph, Scope, Vertex};

/// What a node stands for.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Item(Pos),
    /// `None` is the start of the run.
    Edge(Option<Pos>, Pos),
}

pub(super) struct SplitGraph<'a> {
    scope: &'a Scope<'a>,
    pub graph: Graph,
    pub places: IdVec<Vertex, Place>,
    /// The node of each item, by its number in the scope.
    items: IdVec<Vertex, Vertex>,
}

impl<'a> SplitGraph<'a> {
    pub fn of(cfg: &Cfg, scope: &'a Scope<'a>) -> SplitGraph<'a> {
        let (mut places, mut items) =
            (IdVec::with_capacity(2 * scope.items.len()), IdVec::with_capacity(scope.items.len()));
        for &pos in &scope.items {
            if cfg.is_join(pos) {
                cfg.predecessors(pos).for_each(|from| _ = places.push(Place::Edge(from, pos)));
            }
            items.push(places.push(Place::Item(pos)));
        }
        let vertex_of = |pos: Option<Pos>| Some(items[scope.vertex(pos?)?]);
        let mut edges = Vec::with_capacity(2 * places.len());
        for (vertex, &place) in places.iter() {
            let here = Some(vertex);
            match place {
                Place::Edge(from, to) => edges.extend([(vertex_of(from), here), (here, vertex_of(Some(to)))]),
                Place::Item(pos) => {
                    if !cfg.is_join(pos) {
                        edges.extend(cfg.predecessors(pos).map(|from| (vertex_of(from), here)));
                    }
                    if cfg.successors(pos).any(|next| scope.vertex(next).is_none()) {
                        edges.push((here, None));
                    }
                }
            }
        }
        SplitGraph { scope, graph: Graph::new(places.len(), &edges), places, items }
    }

    /// The node of the item at `pos`, if that is in the scope.
    pub fn vertex(&self, pos: Pos) -> Option<Vertex> {
        Some(self.items[self.scope.vertex(pos)?])
    }
}
