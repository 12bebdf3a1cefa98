include "arcwise_predicates.mzn";
include "fzn_all_different_int.mzn";

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if card(except) = 0 then
    fzn_all_different_int(xs)
  elseif card(except) = 1 then
    arcwise_all_different_except(xs, min(except))
  else
    arcwise_all_different_except([if v in except then min(except) else v endif | v in xs], min(except))
  endif;
