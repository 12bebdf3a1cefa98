//! The search tree as one page that needs no script and no other file.

use super::observer::{Node, NodeKind, Observer};

const DEFAULT_NODES: usize = 5_000;
const MAX_BYTES: usize = 16 << 20;
const MAX_VARIABLES: usize = 200;
/// Browsers stop nesting elements at some depth, so deeper nodes are listed flat.
const MAX_NESTING: usize = 200;
const OPEN_DEPTH: usize = 2;

const HEAD: &str = "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>Search tree</title><style>\
body{font:14px/1.5 ui-monospace,monospace;margin:2em}details{margin-left:1.2em;padding-left:.4em;border-left:1px solid #ccc}\
summary{cursor:pointer}p{margin:.2em 0 .2em 1.2em;color:#444}p span{display:inline-block;margin-right:1.5em}\
.failure>summary{color:#b3261e}.solution>summary{color:#146c2e;font-weight:bold}</style><h1>Search tree</h1>\n";

/// Records a search as an HTML page with collapsible subtrees and the domains at each node.
///
/// It keeps the first 5,000 nodes unless told otherwise, at most 16 MiB, and the first 200 variables of each node.
///
/// ```
/// let mut model = arcwise::model! { var x, y in 0..3; x < y; }?;
/// let mut tree = arcwise::search::SearchTree::new();
/// model.search().observer(&mut tree).count();
/// assert!(tree.to_html().contains("x == 0"));
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SearchTree {
    body: String,
    max_nodes: usize,
    shown: usize,
    left_out: usize,
    open_elements: usize,
    entered: (usize, String),
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Default for SearchTree {
    fn default() -> Self {
        Self::with_max_nodes(DEFAULT_NODES)
    }
}

impl SearchTree {
    /// An empty tree.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty tree that keeps this many nodes.
    #[must_use]
    pub fn with_max_nodes(max_nodes: usize) -> Self {
        Self {
            body: String::new(),
            max_nodes,
            shown: 0,
            left_out: 0,
            open_elements: 0,
            entered: Default::default(),
        }
    }

    /// The page.
    pub fn to_html(&self) -> String {
        let (shown, closing) = (self.shown, "</details>".repeat(self.open_elements));
        let rest = if self.left_out == 0 {
            String::new()
        } else {
            format!("; {} more were left out", self.left_out)
        };
        format!("{HEAD}<p>{shown} nodes{rest}.</p>\n{}{closing}</html>\n", self.body)
    }
}

impl Observer for SearchTree {
    fn enter(&mut self, depth: usize, decision: &str) {
        self.entered = (depth.min(MAX_NESTING), escape(if depth == 0 { "root" } else { decision }));
    }

    fn node(&mut self, node: &Node<'_>) {
        if self.shown >= self.max_nodes || self.body.len() >= MAX_BYTES {
            self.left_out += 1;
            return;
        }
        let (depth, decision) = &self.entered;
        let (class, verdict) = match (node.kind(), node.failed_constraint()) {
            (NodeKind::Failure, Some(origin)) => ("failure", format!(" ✗ {}", escape(&origin.to_string()))),
            (NodeKind::Failure, None) => ("failure", " ✗".to_owned()),
            (NodeKind::Solution, _) => ("solution", " ✓ solution".to_owned()),
            (NodeKind::Branch, _) => ("branch", String::new()),
        };
        let domains: String = node
            .domains()
            .take(MAX_VARIABLES)
            .map(|(name, domain)| format!("<span>{} ∈ {domain}</span>", escape(&name)))
            .collect();
        let (closing, open) = (
            "</details>".repeat(self.open_elements.saturating_sub(*depth)),
            if *depth < OPEN_DEPTH { " open" } else { "" },
        );
        self.body += &format!(
            "{closing}<details class=\"{class}\"{open}><summary>{decision}{verdict}</summary><p>{domains}</p>\n"
        );
        (self.shown, self.open_elements) = (self.shown + 1, self.open_elements.min(*depth) + 1);
    }
}
