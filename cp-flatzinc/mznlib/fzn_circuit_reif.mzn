include "arcwise_predicates.mzn";

predicate fzn_circuit_reif(array [int] of var int: x, var bool: b) =
  arcwise_circuit_reif(x, arcwise_first(index_set(x)), b);
