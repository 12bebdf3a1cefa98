//! Whether learning pays, judged by how many of the decision levels its clauses span.

/// A clause that spans this share of the decision levels prunes little but the path that led to it, and plain
/// search leaves that path anyway. Below the lower share, learning has its full payoff.
const USELESS_SPAN: f64 = 0.9;
const USEFUL_SPAN: f64 = 0.7;
/// The number of recent conflicts that this share is taken over.
const SPAN_MEMORY: f64 = 2000.0;

/// So many levels that no clause spans are counted in, so that the first few conflicts do not decide it.
const PRIOR_LEVELS: f64 = 200.0;

/// Sums over recent conflicts.
#[derive(Default)]
pub(super) struct Spans {
    spanned: f64,
    levels: f64,
}

impl Spans {
    pub(super) fn note(&mut self, glue: u32, depth: usize) {
        self.spanned += f64::from(glue) - self.spanned / SPAN_MEMORY;
        self.levels += depth as f64 - self.levels / SPAN_MEMORY;
    }

    /// From 0 to 1.
    pub(super) fn payoff(&self) -> f64 {
        let span = self.spanned / (self.levels + PRIOR_LEVELS);
        ((USELESS_SPAN - span) / (USELESS_SPAN - USEFUL_SPAN)).clamp(0.0, 1.0)
    }
}
