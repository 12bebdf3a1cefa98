include "arcwise_arg_max.mzn";

predicate fzn_maximum_arg_int(array [int] of var int: xs, var int: idx) = arcwise_arg_max(xs, idx);
