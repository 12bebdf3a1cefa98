include "fzn_value_precede_chain_int.mzn";

% No value beyond the length of the list can have all its predecessors before it.
predicate fzn_seq_precede_chain_int(array [int] of var int: x) =
  if length(x) > 0 then
    forall (v in x) (v <= length(x)) /\
    fzn_value_precede_chain_int([v | v in 1..length(x) where exists (w in x) (not has_bounds(w) \/ v <= ub(w))], x)
  endif;
