include "arcwise_predicates.mzn";
include "fzn_disjunctive.mzn";

% Unlike in `disjunctive`, a task of no duration may not lie inside another.
predicate fzn_disjunctive_strict(array [int] of var int: s, array [int] of var int: d) =
  let {
    set of int: lasting = {i | i in index_set(d) where arcwise_positive(d[i])};
  } in
  fzn_disjunctive(s, d) /\
  forall (i in index_set(d) diff lasting, j in index_set(d) where j in lasting \/ i < j) (
    s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]
  );
