include "arcwise_predicates.mzn";

predicate fzn_subcircuit_reif(array [int] of var int: x, var bool: b) =
  arcwise_subcircuit_reif(x, arcwise_first(index_set(x)), b);
