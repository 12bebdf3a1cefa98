#![deny(warnings)]

use arcwise::model;

#[test]
fn the_model_compiles_without_warnings_and_is_solved() -> Result<(), arcwise::Error> {
    let mut model = model! {
        var x, _spare in 0..=5;
        #[allow(unconstrained)]
        var free: bool;
        #[allow(always_true)]
        x <= 5;
        #[allow(infeasible)]
        x > 5;
    }?;
    assert_eq!(model.count().solutions, 0);
    Ok(())
}
