//! A solution struct, matched with the variables of a model.

use arcwise::model;

model! {
    model Grid(rows: usize, columns: usize) {
        var cell[rows][columns] in 0..9;
        var lit: bool;
        lit => sum(cell) > 0;
    }
}

#[test]
fn a_solution_is_matched_as_far_as_its_shape_fits() {
    let old = Grid { cell: vec![vec![1, 2], vec![3, 4]], lit: true };
    let matched = |rows, columns| {
        let pairs = Grid::model(rows, columns).unwrap().pairs(&old);
        (pairs.values.iter().map(|pair| pair.1).collect::<Vec<_>>(), pairs.mismatches)
    };
    assert_eq!(matched(2, 2), (vec![1, 2, 3, 4, 1], vec![]));
    let (values, mismatches) = matched(1, 3);
    assert_eq!(values, [1, 2, 1]);
    assert_eq!(
        mismatches,
        [
            "`cell` has length 2, but in the model it has length 1",
            "`cell[0]` has length 2, but in the model it has length 3"
        ]
    );
}
