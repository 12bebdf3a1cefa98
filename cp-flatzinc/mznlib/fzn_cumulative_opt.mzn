include "arcwise_predicates.mzn";

predicate fzn_cumulative_opt(
    array [int] of var opt int: start, array [int] of var int: duration, array [int] of var int: resource,
    var int: capacity) =
  arcwise_cumulative_opt([deopt(time) | time in start], duration, resource, capacity, [occurs(time) | time in start]);
