include "fzn_network_flow_cost.mzn";

predicate fzn_network_flow(array [int, 1..2] of int: arcs, array [int] of int: balance, array [int] of var int: flow) =
  fzn_network_flow_cost(arcs, balance, [0 | f in flow], flow, 0);
