include "fzn_increasing_bool.mzn";

predicate fzn_decreasing_bool(array [int] of var bool: x) = fzn_increasing_bool(reverse(x));
