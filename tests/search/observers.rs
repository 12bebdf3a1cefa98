use arcwise::model;
use arcwise::search::{Profile, SearchTree, Trace};

use crate::Queens;

#[test]
fn a_trace_names_the_constraint_behind_each_removal() {
    let line = line!() + 5;
    let mut model = model! {
        var x[2] in 0..3;
        for i in 0..1 {
            #[label = "order"]
            x[i] < x[i + 1];
        }
        branch(x, input_order, max);
    }
    .unwrap();
    let mut trace = Trace::new(Vec::new());
    model.search().observer(&mut trace).solve();
    let text = String::from_utf8(trace.finish().unwrap()).unwrap();
    let text = text.replace(&format!("{}:{line}: `x[i] < x[i + 1]` (order) with i = 0", file!()), "ORDER");
    let expected = "root\n  x[1] loses 0 by ORDER\n  x[0] loses 2 by ORDER\n  try x[0] == 1\n    x[1] loses 1 by ORDER\n    solution\n";
    assert_eq!(crate::sorted(text.lines()), crate::sorted(expected.lines()));
}

#[test]
fn a_profile_accounts_for_every_failure_of_the_same_tree() {
    let (mut queens, mut profile) = (Queens::model(7).unwrap(), Profile::new());
    let count = queens.search().observer(&mut profile).count();
    assert_eq!((count.solutions, count.stats.failures), (40, queens.count().stats.failures));
    let lines = profile.lines();
    assert_eq!(lines.iter().map(|line| line.failures).sum::<u64>(), count.stats.failures);
    assert!(lines.len() == 3 && lines.iter().all(|line| line.runs >= line.prunings && line.prunings > 0));
    assert!(profile.to_string().contains("q[i] + i != q[j] + j"));
}

#[test]
fn the_page_escapes_labels_and_stops_at_its_cap() {
    let mut model = model! {
        var q[5] in 0..4;
        for i in 0..5 {
            for j in 0..i {
                #[label = "<script>&"]
                q[i] != q[j];
            }
        }
    }
    .unwrap();
    let mut tree = SearchTree::with_max_nodes(10);
    let nodes = model.search().observer(&mut tree).count().stats.nodes;
    let page = tree.to_html();
    assert!(page.contains("&lt;script&gt;&amp;") && !page.contains("<script"));
    assert!(page.contains(&format!("10 nodes; {} more", nodes - 10)));
    assert_eq!([page.matches("<details").count(), page.matches("</details>").count()], [10, 10]);
}
