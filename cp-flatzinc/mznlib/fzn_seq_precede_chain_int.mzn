include "fzn_value_precede_chain_int.mzn";

% No value beyond the length of the list can have all its predecessors before it.
predicate fzn_seq_precede_chain_int(array [int] of var int: xs) =
  if length(xs) > 0 then
    forall (v in xs) (v <= length(xs)) /\
    fzn_value_precede_chain_int([v | v in 1..length(xs) where exists (w in xs) (not has_bounds(w) \/ v <= ub(w))], xs)
  endif;
