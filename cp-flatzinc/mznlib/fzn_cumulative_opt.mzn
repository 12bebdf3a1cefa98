include "arcwise_predicates.mzn";

predicate fzn_cumulative_opt(
    array [int] of var opt int: s, array [int] of var int: d, array [int] of var int: r, var int: b) =
  arcwise_cumulative_opt([deopt(start) | start in s], d, r, b, [occurs(start) | start in s]);
