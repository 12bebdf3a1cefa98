include "arcwise_arg_max.mzn";

predicate fzn_minimum_arg_int(array [int] of var int: xs, var int: idx) =
  arcwise_arg_max(array1d(index_set(xs), [-x | x in xs]), idx);
