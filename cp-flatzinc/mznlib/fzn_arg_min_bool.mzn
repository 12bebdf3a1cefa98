include "arcwise_arg_max.mzn";

predicate fzn_minimum_arg_bool(array [int] of var bool: xs, var int: idx) =
  arcwise_first_true(array1d(index_set(xs), [not x | x in xs]), idx);
