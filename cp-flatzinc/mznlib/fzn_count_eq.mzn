include "arcwise_counting.mzn";

predicate fzn_count_eq(array [int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then arcwise_among(xs, {fix(value)}, n) else n = arcwise_count(xs, value) endif;
