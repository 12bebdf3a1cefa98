include "arcwise_arg_max.mzn";

predicate fzn_maximum_arg_bool(array [int] of var bool: xs, var int: idx) = arcwise_first_true(xs, idx);
