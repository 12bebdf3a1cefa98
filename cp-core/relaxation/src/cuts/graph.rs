//! Minimum cuts of a small undirected graph.

/// Smaller capacities and flows are rounding noise.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) ends: [usize; 2],
    pub(super) weight: f64,
}

pub(super) struct Graph {
    /// By node, its arcs. Arcs `2 * e` and `2 * e + 1` are the directions of edge `e`.
    arcs: Vec<Vec<usize>>,
    edges: Vec<Edge>,
    /// In nanoseconds.
    pub(super) work: u64,
}

impl Graph {
    #[inline(never)]
    pub(super) fn new(nodes: usize, mut edges: Vec<Edge>) -> Self {
        edges.retain(|edge| edge.weight > NEGLIGIBLE);
        let mut arcs = vec![Vec::new(); nodes];
        for (place, edge) in edges.iter().enumerate() {
            (0..2).for_each(|end| arcs[edge.ends[end]].push(2 * place + end));
        }
        Self { arcs, work: 50 * (nodes + edges.len()) as u64, edges }
    }

    fn head(&self, arc: usize) -> usize {
        self.edges[arc / 2].ends[1 - arc % 2]
    }

    /// The nodes that arcs with room lead to from `source`, each noted in `via` with the arc that reached it.
    /// It stops at `sink`. `via` is `None` for all nodes beforehand.
    fn reach(&mut self, [source, sink]: [usize; 2], room: &[f64], via: &mut [Option<usize>]) -> Vec<usize> {
        let (mut reached, mut next) = (vec![source], 0);
        via[source] = Some(usize::MAX);
        while next < reached.len() && via.get(sink).is_none_or(Option::is_none) {
            for &arc in &self.arcs[reached[next]] {
                if room[arc] > NEGLIGIBLE && via[self.head(arc)].is_none() {
                    via[self.head(arc)] = Some(arc);
                    reached.push(self.head(arc));
                }
            }
            self.work += 10 + 5 * self.arcs[reached[next]].len() as u64;
            next += 1;
        }
        reached
    }

    fn capacities(&self) -> Vec<f64> {
        self.edges.iter().flat_map(|edge| [edge.weight; 2]).collect()
    }

    pub(super) fn components(&mut self) -> Vec<Vec<usize>> {
        let (room, mut via, mut components) = (self.capacities(), vec![None; self.arcs.len()], Vec::new());
        for node in 0..self.arcs.len() {
            if via[node].is_none() {
                components.push(self.reach([node, usize::MAX], &room, &mut via));
            }
        }
        components
    }

    /// The cuts lighter than `limit` among those of a component's flow tree (Gusfield, 1990), each as one of its
    /// sides. They include a minimum cut. It stops once its work reaches `work_limit`.
    pub(super) fn light_cuts(&mut self, component: &[usize], limit: f64, work_limit: u64) -> Vec<Vec<usize>> {
        let (mut parents, mut via) = (vec![component[0]; self.arcs.len()], vec![None; self.arcs.len()]);
        let mut cuts = Vec::new();
        for &source in &component[1..] {
            let (sink, mut room, mut flow) = (parents[source], self.capacities(), 0.0);
            self.work += room.len() as u64;
            while flow < limit && self.work < work_limit {
                let side = self.reach([source, sink], &room, &mut via);
                let back = |&arc: &usize| via[self.head(arc ^ 1)].filter(|&arc| arc != usize::MAX);
                let path: Vec<usize> = std::iter::successors(via[sink], back).collect();
                side.iter().for_each(|&node| via[node] = None);
                if path.is_empty() {
                    for &node in side.iter().filter(|&&node| node != source) {
                        parents[node] = if parents[node] == sink { source } else { parents[node] };
                    }
                    cuts.push(side);
                    break;
                }
                let step = path.iter().map(|&arc| room[arc]).fold(f64::MAX, f64::min);
                for arc in path {
                    (room[arc], room[arc ^ 1]) = (room[arc] - step, room[arc ^ 1] + step);
                }
                flow += step;
            }
        }
        cuts
    }
}
