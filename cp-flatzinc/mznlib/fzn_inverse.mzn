include "arcwise_predicates.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: g) =
  arcwise_inverse(f, arcwise_first(index_set(f)), g, arcwise_first(index_set(g)));
