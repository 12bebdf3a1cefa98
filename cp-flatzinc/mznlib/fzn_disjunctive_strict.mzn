include "arcwise_predicates.mzn";
include "fzn_disjunctive.mzn";

% Unlike in `disjunctive`, a task of no duration may not lie inside another.
predicate fzn_disjunctive_strict(array [int] of var int: start, array [int] of var int: duration) =
  let {
    set of int: lasting = {i | i in index_set(duration) where arcwise_positive(duration[i])};
  } in
  fzn_disjunctive(start, duration) /\
  forall (i in index_set(duration) diff lasting, j in index_set(duration) where j in lasting \/ i < j) (
    start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i]
  );
