include "fzn_value_precede_chain_int_reif.mzn";

predicate fzn_value_precede_int_reif(int: before, int: after, array [int] of var int: xs, var bool: b) =
  if before = after then
    b = forall (v in xs) (v != before)
  else
    fzn_value_precede_chain_int_reif([before, after], xs, b)
  endif;
