include "arcwise_predicates.mzn";

predicate fzn_bin_packing_capa(array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  arcwise_bin_packing(
    [let { var 0..most: load } in load | most in capacity], arcwise_first(index_set(capacity)), bin, weight);
