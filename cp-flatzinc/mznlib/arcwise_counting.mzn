% Counting. The solver sums the literals `x = v` or `x in values` itself, so the FlatZinc needs no Boolean for them.

% `n` of the variables take one of the values, or at most `n`.
predicate arcwise_among(array [int] of var int: xs, set of int: values, var int: n);
predicate arcwise_among_reif(array [int] of var int: xs, set of int: values, var int: n, var bool: b);
predicate arcwise_among_at_most(array [int] of var int: xs, set of int: values, var int: n);
predicate arcwise_among_at_most_reif(array [int] of var int: xs, set of int: values, var int: n, var bool: b);

function var int: arcwise_count_fixed(array [int] of var int: xs, int: value) :: promise_total =
  let {
    var 0..length(xs): n :: is_defined_var;
    constraint arcwise_among(xs, {value}, n) :: defines_var(n);
  } in n;

% A count for each possible value prunes `value` before it is fixed, and other counts of the same list share them.
% That takes a literal for each variable and value, so with many values each variable is compared with `value` instead.
function var int: arcwise_count(array [int] of var int: xs, var int: value) :: promise_total =
  if has_bounds(value) /\ ub(value) - lb(value) < 16 then
    let { set of int: values = lb(value)..ub(value) } in
    array1d(values, [if v in dom(value) then arcwise_count_fixed(xs, v) else 0 endif | v in values])[value]
  else
    sum (x in xs) (x = value)
  endif;

predicate arcwise_count_at_most(array [int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then arcwise_among_at_most(xs, {fix(value)}, n) else arcwise_count(xs, value) <= n endif;

predicate arcwise_count_above(array [int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then
    arcwise_among_at_most_reif(xs, {fix(value)}, n, false)
  else
    arcwise_count(xs, value) > n
  endif;
