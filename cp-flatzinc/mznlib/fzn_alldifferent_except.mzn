include "arcwise_predicates.mzn";
include "fzn_all_different_int.mzn";

predicate fzn_alldifferent_except(array [int] of var int: x, set of int: exempt) =
  if card(exempt) = 0 then
    fzn_all_different_int(x)
  elseif card(exempt) = 1 then
    arcwise_all_different_except(x, min(exempt))
  else
    arcwise_all_different_except([if v in exempt then min(exempt) else v endif | v in x], min(exempt))
  endif;
