% Unlike a disjunction of equations, an element removes the values of `y` that no variable can take.
predicate fzn_member_int(array [int] of var int: x, var int: y) =
  if is_fixed(y) \/ length(x) = 0 then
    exists (v in x) (v = y)
  elseif is_fixed(x) then
    y in {fix(v) | v in x}
  else
    let { var index_set(x): position } in x[position] = y
  endif;
