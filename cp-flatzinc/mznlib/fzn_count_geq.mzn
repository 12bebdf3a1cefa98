include "arcwise_counting.mzn";

predicate fzn_count_geq(array [int] of var int: xs, var int: value, var int: n) =
  arcwise_count_at_most(xs, value, n);
