include "arcwise_predicates.mzn";
include "fzn_disjunctive_opt.mzn";
include "fzn_disjunctive_strict_opt_decomp.mzn";

predicate fzn_disjunctive_strict_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  if forall (d in duration) (arcwise_positive(d)) then
    fzn_disjunctive_opt(start, duration)
  else
    fzn_disjunctive_strict_opt_decomp(start, duration)
  endif;
