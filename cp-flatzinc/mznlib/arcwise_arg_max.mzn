% The first position of a greatest value. A least value is the greatest of the negations.

% With ties broken by position, the greatest is unique, and each position is tied to it by one comparison.
% Positions that cannot hold the greatest value are left out.
predicate arcwise_arg_max(array [int] of var int: xs, var int: idx) =
  let {
    array [int] of int: floors = [lb(x) | x in xs where has_bounds(x)];
    int: least = if length(floors) > 0 then max(floors) else 0 endif;
    array [int] of int: positions = [i | i in index_set(xs) where not has_bounds(xs[i]) \/ ub(xs[i]) >= least];
    array [int] of var int: keys = [length(positions) * xs[positions[k]] - k | k in index_set(positions)];
  } in
  idx in {i | i in positions} /\
  if length(keys) > 1 then
    let { var int: greatest = max(keys) } in
    forall (k in index_set(keys)) (idx = positions[k] <-> keys[k] >= greatest)
  else
    true
  endif;

% The first true position, or the first of all if none is true. This needs only clauses on `idx`.
predicate arcwise_first_true(array [int] of var bool: xs, var int: idx) =
  idx in index_set(xs) /\
  forall (i in index_set(xs)) (
    let { int: first = min(index_set(xs)) } in
    (xs[i] -> idx <= i) /\
    if i > first then (idx = i -> xs[i]) /\ (xs[i] /\ idx = first -> xs[first]) else true endif
  );
