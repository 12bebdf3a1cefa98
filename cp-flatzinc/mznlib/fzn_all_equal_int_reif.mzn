% The equations pass on holes once `b` is true. The extremes see that any two variables lie apart.
predicate fzn_all_equal_int_reif(array [int] of var int: xs, var bool: b) =
  (b <-> forall (x in xs) (x = xs[min(index_set(xs))])) /\
  if length(xs) > 2 then b -> max(xs) <= min(xs) else true endif;
