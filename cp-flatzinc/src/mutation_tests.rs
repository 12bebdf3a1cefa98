//! Damaged files must get an answer or a placed error: never a panic or a hang.

use fastrand::Rng;

use crate::{
    output,
    ranges::{Ceilings, Found, Ranges},
    read::read,
    source::Source,
    translate::translate_within_ranges,
};

const MODEL: &str = r#"% Every kind of item, with a call of each family of predicates.
predicate fzn_cumulative(array [int] of var int: s, var int: b);
array [1..3] of int: c = [2, -1, 0x3];
set of int: s = {1, 2, 4};
float: f = 1.5e3;
var 0..4: x :: output_var;
var {1, 2, 4}: y :: output_var;
var -3..3: z :: var_is_introduced;
var int: u :: is_defined_var;
var int: v;
var bool: p :: output_var;
var bool: q :: var_is_introduced :: is_defined_var;
var bool: r = true;
array [1..3] of var int: a :: output_array([1..1, 0..2]) = [x, y, z];
array [1..3] of var bool: b = [p, q, r];
constraint int_lin_le_reif(c, a, 4, q) :: defines_var(q) :: mzn_path("a \" (");
constraint int_lin_eq([3, -1], [x, u], 1) :: domain;
constraint int_ne_imp(a[1], 2, p);
constraint set_in_reif(x, s, p);
constraint bool_clause([p, q], [false]);
constraint array_bool_xor([p, q, r, p, true]);
constraint int_times(x, z, v);
constraint int_div_reif(u, y, z, p);
constraint int_mod_imp(u, 3, z, q);
constraint int_pow_imp(z, y, v, q);
constraint int_abs_imp(z, x, p);
constraint array_int_maximum(y, a);
constraint array_var_int_element(y, [x, 2, u, z], x);
constraint array_int_element(y, [4, 0, 1, 1], x);
constraint fzn_all_different_int([x, y, u]) :: bounds;
constraint arcwise_all_different_except([x, z], 0);
constraint arcwise_table([x, y], [0, 2, 1, 4, 4, 1]);
constraint arcwise_regular([y, 2], 2, 1..2, [1, 2, 0, 2], 1, {2});
constraint arcwise_circuit_reif(a, 0, p);
constraint arcwise_subcircuit([x, 1, y], 0);
constraint arcwise_inverse([y, 1], 1, [2, 1], 1);
constraint arcwise_cumulative_opt(a, [1, 2, x], [1, y, 1], 4, b);
constraint fzn_disjunctive([x, y], [1, 2]);
constraint fzn_global_cardinality(a, [2, 3], [1, x]);
constraint fzn_nvalue(y, [x, y, z]);
constraint arcwise_bin_packing([x, y], 1, [y, 2], [1, 1]);
constraint arcwise_no_overlap([x, y], [z, 0], [1, 2], [2, 1]);
constraint fzn_lex_less_int([z, x], a);
constraint fzn_value_precede_chain_int([2, 4], a);
constraint arcwise_among(a, s, y);
constraint arcwise_flow_cost([1, 2, 1], [2, 3, 3], [2, 0, -2], c, a, v);
solve :: seq_search([int_search(a, first_fail, indomain_median, complete), warm_start([x], [1])])
      :: restart_geometric(1.5, 10) :: relax_and_reconstruct(a, 50) minimize u;
"#;

const NUMBERS: [&str; 9] =
    ["0", "1", "-1", "7", "64", "5000", "3037000500", "4611686018427387903", "-4611686018427387903"];

/// Words and numbers whole, and other characters one by one.
fn tokens(text: &str) -> Vec<&[u8]> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect()
}

fn is_operand(token: &[u8]) -> bool {
    matches!(token, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] | [b'u'..=b'z'])
}

/// Most mutations keep the syntax, so that they reach the translation.
fn mutant(random: &mut Rng) -> Vec<u8> {
    let kept = MODEL.lines().filter(|line| !line.starts_with("constraint") || random.usize(..6) == 0);
    let text: String = kept.flat_map(|line| [line, "\n"]).collect();
    let mut tokens = tokens(&text);
    let byte = [random.u8(..)];
    for _ in 0..random.usize(1..=5) {
        let operands: Vec<usize> =
            (0..tokens.len()).filter(|&position| is_operand(tokens[position])).collect();
        let [any, other] = [(); 2].map(|()| random.usize(..tokens.len()));
        let operand = random.choice(&operands).map_or(any, |&position| position);
        match random.usize(..24) {
            0 => tokens[any] = b"",
            1 => tokens[any] = &byte,
            2 => tokens.insert(any, tokens[other]),
            3 => tokens.truncate(any + 1),
            4..8 => tokens[operand] = [b"x", b"z", b"u", b"v", b"p"][random.usize(..5)],
            _ => tokens[operand] = NUMBERS[random.usize(..NUMBERS.len())].as_bytes(),
        }
    }
    tokens.concat()
}

/// Tells whether the file was accepted.
fn run(bytes: Vec<u8>, seed: u64) -> bool {
    let source = Source::new("mutant".to_owned(), bytes);
    let result = read(source.bytes()).and_then(|(program, _)| {
        let (mut ceilings, found, round) = (Ceilings::new(&program), Found::default(), seed as u32 % 3 * 4);
        let fitted = translate_within_ranges(&program, &mut ceilings, found, round, seed % 2 == 1)?;
        let ranges = Ranges::infer(&program, &ceilings, found);
        ranges.relaxation(&ranges.doubts(&fitted.guesses), program.goal.objective().into_iter());
        let mut model = fitted.translation.model;
        // Bounds that chase each other over a huge range stop only at the time limit.
        let search = model.search().node_limit(50).time_limit(std::time::Duration::from_millis(50));
        if let Some(values) = search.free_search(seed % 4 < 2).solve().solution {
            assert!(output::solution(&program.outputs, &values).ends_with("----------\n"));
        }
        Ok(())
    });
    result.inspect_err(|error| assert!(source.describe("error", error).starts_with("mutant:"))).is_ok()
}

#[test]
fn mutants_are_solved_or_refused() {
    assert!(run(MODEL.into(), 0));
    let seeds = std::env::var("ARCWISE_MUTANTS").map_or(3000, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..seeds {
        let bytes = mutant(&mut Rng::with_seed(seed));
        let outcome = std::panic::catch_unwind(|| run(bytes.clone(), seed));
        accepted += u64::from(
            outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes))),
        );
    }
    assert!((seeds / 10..seeds * 9 / 10).contains(&accepted), "{accepted} of {seeds} were accepted");
}
