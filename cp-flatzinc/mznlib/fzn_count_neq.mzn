include "arcwise_counting.mzn";

predicate fzn_count_neq(array [int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then arcwise_among_reif(xs, {fix(value)}, n, false) else n != arcwise_count(xs, value) endif;
