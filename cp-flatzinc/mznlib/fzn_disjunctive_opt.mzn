include "arcwise_predicates.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: s, array [int] of var int: d) =
  arcwise_disjunctive_opt([deopt(start) | start in s], d, [occurs(start) | start in s]);
