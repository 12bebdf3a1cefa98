% The solver's predicates that need other arguments than their standard forms. FlatZinc arrays have one
% dimension and start at 1, so matrices go by rows and `first` gives an array's first index.

predicate arcwise_all_different_except(array [int] of var int: x, int: exempt);
predicate arcwise_table(array [int] of var int: x, array [int] of int: rows);
predicate arcwise_table_reif(array [int] of var int: x, array [int] of int: rows, var bool: b);
predicate arcwise_regular(
    array [int] of var int: x, int: states, set of int: symbols, array [int] of int: next, int: start,
    set of int: accepting);
predicate arcwise_regular_reif(
    array [int] of var int: x, int: states, set of int: symbols, array [int] of int: next, int: start,
    set of int: accepting, var bool: b);
predicate arcwise_circuit(array [int] of var int: next, int: first);
predicate arcwise_circuit_reif(array [int] of var int: next, int: first, var bool: b);
predicate arcwise_subcircuit(array [int] of var int: next, int: first);
predicate arcwise_subcircuit_reif(array [int] of var int: next, int: first, var bool: b);
predicate arcwise_inverse(array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first);
predicate arcwise_bin_packing(
    array [int] of var int: load, int: first, array [int] of var int: bin, array [int] of int: weight);
predicate arcwise_cumulative_opt(
    array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: capacity,
    array [int] of var bool: present);
predicate arcwise_disjunctive_opt(
    array [int] of var int: s, array [int] of var int: d, array [int] of var bool: present);
predicate arcwise_no_overlap(
    array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy);
predicate arcwise_flow_cost(
    array [int] of int: tails, array [int] of int: heads, array [int] of int: balance, array [int] of int: weight,
    array [int] of var int: flow, var int: cost);

function int: arcwise_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

test arcwise_positive(var int: x) = has_bounds(x) /\ lb(x) > 0;

% `arcwise_bin_packing` has a load for each bin. Beyond four bins an item, most of those stay empty and prune nothing.
test arcwise_many_bins(int: bins, int: items) = bins > 4 * items;

% Posts the global on the boxes that surely have an area, and a disjunction on each pair with another box.
% Under `strict`, a box without area may not lie inside another.
predicate arcwise_diffn(
    array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy,
    bool: strict) =
  let {
    set of int: solid = {i | i in index_set(x) where arcwise_positive(dx[i]) /\ arcwise_positive(dy[i])};
  } in
  arcwise_no_overlap([x[i] | i in solid], [y[i] | i in solid], [dx[i] | i in solid], [dy[i] | i in solid]) /\
  forall (i, j in index_set(x) where i < j /\ not (i in solid /\ j in solid)) (
    x[i] + dx[i] <= x[j] \/ x[j] + dx[j] <= x[i] \/ y[i] + dy[i] <= y[j] \/ y[j] + dy[j] <= y[i] \/
    if strict then false else dx[i] = 0 \/ dy[i] = 0 \/ dx[j] = 0 \/ dy[j] = 0 endif
  );
