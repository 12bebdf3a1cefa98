include "arcwise_predicates.mzn";

predicate fzn_network_flow_cost(
    array [int, 1..2] of int: arcs, array [int] of int: balance, array [int] of int: weight,
    array [int] of var int: flow, var int: total_cost) =
  let { int: shift = 1 - arcwise_first(index_set(balance)) } in
  arcwise_flow_cost(
    [arcs[a, 1] + shift | a in index_set_1of2(arcs)], [arcs[a, 2] + shift | a in index_set_1of2(arcs)],
    balance, weight, flow, total_cost);
