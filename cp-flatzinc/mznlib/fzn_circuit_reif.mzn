include "arcwise_predicates.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  arcwise_circuit_reif(xs, arcwise_first(index_set(xs)), b);
