include "arcwise_predicates.mzn";
include "fzn_cumulative.mzn";

% With many bins, only those that hold an item get a load: one for each item.
predicate fzn_bin_packing_capa(array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) > 0 /\ arcwise_many_bins(length(capacity), length(bin)) then
    fzn_cumulative(array1d(bin), [1 | b in bin], array1d(weight), max(capacity)) /\
    forall (b in bin) (sum (i in index_set(bin)) (weight[i] * (bin[i] = b)) <= capacity[b])
  else
    arcwise_bin_packing(
      [let { var 0..most: load } in load | most in capacity], arcwise_first(index_set(capacity)), bin, weight)
  endif;
