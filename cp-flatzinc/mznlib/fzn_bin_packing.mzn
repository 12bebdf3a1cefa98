include "arcwise_predicates.mzn";
include "fzn_cumulative.mzn";

% With many bins, the items become tasks of one step each, whose cost does not depend on the number of bins.
predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then
    true
  elseif forall (b in bin) (has_bounds(b)) /\
      not arcwise_many_bins(ub_array(bin) - lb_array(bin) + 1, length(bin)) then
    let {
      array [lb_array(bin)..ub_array(bin)] of var 0..capacity: load;
    } in arcwise_bin_packing(load, lb_array(bin), bin, weight)
  else
    fzn_cumulative(array1d(bin), [1 | b in bin], array1d(weight), capacity)
  endif;
