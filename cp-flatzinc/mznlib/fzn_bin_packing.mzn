include "arcwise_predicates.mzn";

predicate fzn_bin_packing(int: c, array [int] of var int: bin, array [int] of int: w) =
  if length(bin) > 0 then
    let { array [lb_array(bin)..ub_array(bin)] of var 0..c: load } in arcwise_bin_packing(load, lb_array(bin), bin, w)
  endif;
