include "arcwise_predicates.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  arcwise_disjunctive_opt([deopt(time) | time in start], duration, [occurs(time) | time in start]);
