use arcwise::model;
use arcwise::view::View;

use crate::Queens;

#[test]
fn steps_lead_to_the_fixpoint() {
    let model = model! { var x, y, z in 1..=4; x < y; #[domain] x + y == z; y < z; }.unwrap();
    let (vars, mut session) = (model.vars(), model.session());
    assert_eq!(session.max(vars.x), 4);
    while session.step() {}
    assert_eq!([vars.x, vars.y, vars.z].map(|x| (session.min(x), session.max(x))), [(1, 2), (2, 3), (3, 4)]);
}

#[test]
fn a_restore_undoes_decisions_and_failures() {
    let model = Queens::model(4).unwrap();
    let (q, mut session) = (model.vars().q, model.session());
    session.save();
    session.decide(q[0].equals(1));
    assert_eq!(session.solution().unwrap().q, [1, 3, 0, 2]);
    session.decide(q[1].equals(0));
    session.save();
    assert!(session.has_failed() && session.restore() && session.has_failed());
    assert!(session.restore() && !session.has_failed() && !session.restore());
    assert_eq!((session.size(q[0]), session.solution()), (4, None));
}
