include "arcwise_predicates.mzn";

predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  arcwise_subcircuit_reif(xs, arcwise_first(index_set(xs)), b);
