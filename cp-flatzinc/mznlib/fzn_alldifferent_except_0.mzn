include "arcwise_predicates.mzn";

predicate fzn_alldifferent_except_0(array [int] of var int: x) =
  arcwise_all_different_except(x, 0);
