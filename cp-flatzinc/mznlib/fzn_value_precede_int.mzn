include "fzn_value_precede_chain_int.mzn";

predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  if before = after then forall (v in xs) (v != before) else fzn_value_precede_chain_int([before, after], xs) endif;
