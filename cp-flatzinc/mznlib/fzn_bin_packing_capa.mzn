include "arcwise_predicates.mzn";

predicate fzn_bin_packing_capa(array [int] of int: c, array [int] of var int: bin, array [int] of int: w) =
  arcwise_bin_packing([let { var 0..most: load } in load | most in c], arcwise_first(index_set(c)), bin, w);
