include "arcwise_counting.mzn";

predicate fzn_count_gt(array [int] of var int: xs, var int: value, var int: n) =
  arcwise_count_at_most(xs, value, n - 1);
