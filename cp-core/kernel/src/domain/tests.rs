//! Every form of domain against a plain set, under random narrowing and backtracking.

use super::{Atom, Domain, MAX_VALUE, Relation, Store};

fn narrowed(domain: &Domain, atom: Atom) -> Domain {
    let (below, above) = (i64::MIN..=atom.value - 1, atom.value + 1..=i64::MAX);
    domain.intersection(&match atom.relation {
        Relation::AtLeast => Domain::interval(atom.value, i64::MAX),
        Relation::AtMost => Domain::interval(i64::MIN, atom.value),
        Relation::Equal => Domain::interval(atom.value, atom.value),
        Relation::NotEqual => Domain::from_ranges([below, above]),
    })
}

fn assert_same(store: &Store, var: usize, expected: &Domain, probe: i64) {
    assert_eq!(&store.domain_of(var), expected);
    assert_eq!(Some(store.bounds_of(var).into()), expected.bounds());
    assert_eq!(store.size_of(var), expected.size());
    assert_eq!(store.has_value(var, probe), expected.contains(probe));
    let side = |relation| narrowed(expected, Atom::new(var, relation, probe));
    let (above, below) = (side(Relation::AtLeast), side(Relation::AtMost));
    assert_eq!(store.value_from(var, probe), above.values().next());
    assert_eq!(store.value_until(var, probe), below.values().next_back());
    if let Some(last) = below.values().next_back() {
        assert_eq!(store.nth_value_of(var, below.size() - 1), last);
    }
    let window = (0..64).fold(0, |bits, bit| bits | u64::from(expected.contains(probe + bit)) << bit);
    assert_eq!(store.window_of(var, probe), window);
}

#[test]
fn every_form_behaves_like_a_set() {
    let shapes = [
        Domain::interval(0, 1),
        Domain::interval(-30, 33),
        Domain::interval(-5, 90),
        Domain::interval(-700, 700),
        Domain::interval(0, 5000),
        Domain::interval(-MAX_VALUE, MAX_VALUE),
        (-60..90).map(|step| step * 3).collect(),
        (-70..70).map(|step| step * step * step * 7).collect(),
        Domain::from_ranges([-MAX_VALUE..=-9, 0..=40, 1 << 40..=1 << 50]),
    ];
    for seed in 0..90 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut expected = shapes[seed as usize % shapes.len()].clone();
        let mut store = Store::new();
        let var = store.add_variable(&expected);
        store.start();
        let mut saves = Vec::new();
        for _ in 0..120 {
            let value = store.nth_value_of(var, rng.u64(..expected.size())) + rng.i64(-1..=1);
            assert_same(&store, var, &expected, value - rng.i64(0..3) * 30);
            let relation = match rng.u32(..24) {
                0..=2 => {
                    saves.push((store.mark(), expected.clone()));
                    store.state.set_depth(saves.len() as u32);
                    continue;
                }
                3..=5 => {
                    if let Some((mark, domain)) = saves.pop() {
                        store.undo_to(mark);
                        store.state.set_depth(saves.len() as u32);
                        expected = domain;
                    }
                    continue;
                }
                6 | 7 => Relation::AtLeast,
                8 | 9 => Relation::AtMost,
                10 if !saves.is_empty() => Relation::Equal,
                _ => Relation::NotEqual,
            };
            let atom = Atom::new(var, relation, value);
            let next = narrowed(&expected, atom);
            assert_eq!((store.entails(atom), store.refutes(atom)), (next == expected, next.is_empty()));
            if next != expected && !next.is_empty() {
                store.narrow(atom);
                expected = next;
            }
        }
    }
}
