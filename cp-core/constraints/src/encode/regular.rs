//! `regular`: a word of states, a layered graph, or clauses over that graph.

use super::encoder::Encoder;
use crate::domain::Atom;
use crate::form::Dfa;
use crate::propagators::regular::{END, Layer, LayeredGraph, StatesInWord, Unrolled};
use crate::propagators::restrict_to;
use crate::view::{Affine, View};

/// The most edges of an unrolled automaton that is turned into clauses for learning. On small graphs, as in
/// sports schedules, the literals of states make for fewer failures; on large ones the clauses take several times
/// as long as the propagator and its reasons.
const MAX_ENCODED_EDGES: usize = 1 << 10;

impl Encoder<'_> {
    pub(super) fn regular(&mut self, views: &[Affine], dfa: &Dfa) {
        if views.is_empty() {
            return self.compiler.fact(if dfa.accepting[0] { Atom::TRUE } else { Atom::FALSE });
        }
        if !self.learns()
            && let Some(propagator) = StatesInWord::new(&self.compiler.store, views, dfa)
        {
            self.note::<StatesInWord>();
            return propagator.install(&mut self.compiler);
        }
        let Some(graph) = Unrolled::new(&self.compiler.store, views, dfa, &|| self.should_stop()) else {
            return self.compiler.fact(Atom::FALSE);
        };
        for layer in &graph.layers {
            restrict_to(&mut self.compiler, layer.view, layer.symbols.iter().map(|&(min, max)| min..=max));
        }
        let edges: usize = graph.layers.iter().map(|layer| layer.edges.len()).sum();
        if self.learns() && edges <= MAX_ENCODED_EDGES {
            self.paths(&graph);
        } else {
            self.propagator(LayeredGraph::new(graph));
        }
    }

    /// A Boolean for each node and edge, true on the path taken. Unit propagation gives domain strength
    /// (Abío, Gange, Mayer-Eichberger and Stuckey, "On CNF encodings of decision diagrams", 2016).
    fn paths(&mut self, graph: &Unrolled) {
        let on_path: Vec<Atom> = (0..graph.nodes)
            .map(|node| if node <= END { Atom::TRUE } else { self.compiler.fresh_bool().atom() })
            .collect();
        let (mut leaving, mut entering) = (vec![Vec::new(); graph.nodes], vec![Vec::new(); graph.nodes]);
        let [outs, ins] = graph.degrees();
        for Layer { view: x, symbols, edges } in &graph.layers {
            let within = |(min, max)| {
                if min == max { [x.equals(min), Atom::TRUE] } else { [x.at_least(min), x.at_most(max)] }
            };
            let mut supports: Vec<Vec<Atom>> =
                symbols.iter().map(|&symbol| within(symbol).map(|atom| !atom).into()).collect();
            for edge in edges {
                let (from, to, symbol) = (edge.from as usize, edge.to as usize, edge.symbol as usize);
                let taken = match (outs[from], ins[to]) {
                    (1, _) => on_path[from],
                    (_, 1) => on_path[to],
                    _ => self.compiler.fresh_bool().atom(),
                };
                for implied in [on_path[from], on_path[to]].into_iter().chain(within(symbols[symbol])) {
                    self.learner_clause([!taken, implied]);
                }
                leaving[from].push(taken);
                entering[to].push(taken);
                supports[symbol].push(taken);
            }
            supports.into_iter().for_each(|clause| self.learner_clause(clause));
        }
        for (edges, &node) in leaving.into_iter().zip(&on_path).chain(entering.into_iter().zip(&on_path)) {
            if !edges.is_empty() {
                self.learner_clause(edges.into_iter().chain([!node]));
            }
        }
    }
}
