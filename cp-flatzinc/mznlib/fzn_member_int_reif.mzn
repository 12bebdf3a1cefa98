predicate fzn_member_int_reif(array [int] of var int: x, var int: y, var bool: b) =
  if is_fixed(x) then b <-> y in {fix(v) | v in x} else b <-> exists (v in x) (v = y) endif;
