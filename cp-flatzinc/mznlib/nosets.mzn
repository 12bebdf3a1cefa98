% Set variables as Booleans, one for each value that the set may hold.
%
% This takes the place of the standard file of the same name, whose reified order is wrong, or fails to compile, for a
% set that can only be empty. Here each relation is written once, and its reified form is derived from it.

%%% The representation

% MiniZinc calls this for each set variable that a solution shows.
predicate mzn_reverse_map_var(var set of int: x) = let { array [int] of var bool: bits = set2bools(x) } in true;

function var set of int: arcwise_set_of(array [int] of var bool: bits) :: output_only;
function set of int: arcwise_set_of(array [int] of bool: bits) = {v | v in index_set(bits) where bits[v]};

% MiniZinc remembers the result of a call, so each set and value get one Boolean.
function var bool: arcwise_bit(var set of int: s, int: v) :: promise_total = let { var bool: bit } in bit;

function set of int: arcwise_hull(set of int: values) =
  if card(values) = 0 then 1..0 else min(values)..max(values) endif;

% The Booleans of a set, indexed by value.
function array [int] of var bool: set2bools(var set of int: s) :: promise_total =
  let { set of int: hull = arcwise_hull(ub(s)) } in
  if is_fixed(s) then
    array1d(hull, [v in fix(s) | v in hull])
  else
    let {
      set of int: possible = ub(s);
      array [int] of var bool: bits =
        array1d(hull, [if v in possible then arcwise_bit(s, v) else false endif | v in hull]);
      constraint (s = arcwise_set_of(bits)) :: is_reverse_map;
    } in bits
  endif;

% Whether the set holds each of some values, in their order.
function array [int] of var bool: arcwise_holds(var set of int: s, set of int: values) :: promise_total =
  if is_fixed(s) then
    [v in fix(s) | v in values]
  else
    let { array [int] of var bool: bits = set2bools(s) } in
    [if v in index_set(bits) then bits[v] else false endif | v in values]
  endif;

% The set of those values whose Boolean is true.
function var set of int: arcwise_subset(set of int: values, array [int] of var bool: chosen) :: promise_total =
  if card(values) = 0 then
    {}
  else
    let {
      var set of values: s;
      array [int] of var bool: bits = arcwise_holds(s, values);
      constraint forall (i in index_set(bits)) (bits[i] = chosen[i]);
    } in s
  endif;

% The standard file offers these too, beside `set2bools` above, and models call them.
function array [int] of var bool: set2bools(var set of int: s, set of int: values) :: promise_total =
  array1d(arcwise_hull(values), [v in values /\ v in s | v in arcwise_hull(values)]);
function array [int] of bool: set2bools(set of int: s, set of int: values) =
  array1d(arcwise_hull(values), [v in s | v in arcwise_hull(values)]);
function array [int] of bool: set2bools(set of int: s) = set2bools(s, s);
function array [int] of var bool: setarray2bools(array [int] of var set of int: sets) =
  [bit | s in sets, bit in set2bools(s)];

%%% Membership and size

predicate arcwise_set_in(var int: x, var set of int: s) =
  if is_fixed(x) then
    arcwise_holds(s, {fix(x)})[1]
  elseif card(ub(s)) = 0 then
    false
  else
    set2bools(s)[x] :: maybe_partial
  endif;

predicate set_in(var int: x, var set of int: s) = arcwise_set_in(x, s);
predicate set_in_reif(var int: x, var set of int: s, var bool: b) = b <-> arcwise_set_in(x, s);

predicate set_card(var set of int: s, var int: x) = x = sum(arcwise_holds(s, ub(s)));

%%% Inclusion and equality

predicate arcwise_set_subset(var set of int: s, var set of int: t) =
  let {
    array [int] of var bool: in_s = arcwise_holds(s, ub(s));
    array [int] of var bool: in_t = arcwise_holds(t, ub(s));
  } in forall (i in index_set(in_s)) (in_s[i] -> in_t[i]);

predicate set_subset(var set of int: s, var set of int: t) = arcwise_set_subset(s, t);
predicate set_subset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> arcwise_set_subset(s, t);
predicate set_superset(var set of int: s, var set of int: t) = arcwise_set_subset(t, s);
predicate set_superset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> arcwise_set_subset(t, s);

predicate arcwise_set_eq(var set of int: s, var set of int: t) =
  let {
    array [int] of var bool: in_s = arcwise_holds(s, ub(s) union ub(t));
    array [int] of var bool: in_t = arcwise_holds(t, ub(s) union ub(t));
  } in forall (i in index_set(in_s)) (in_s[i] = in_t[i]);

% A set that was declared with no values of its own takes those of the other, which MiniZinc learns from `subset`.
predicate set_eq(var set of int: s, var set of int: t) =
  if has_ub_set(s) /\ has_ub_set(t) then
    arcwise_set_eq(s, t)
  elseif has_ub_set(s) then
    let { constraint t subset ub(s) } in arcwise_set_eq(s, t)
  else
    assert(has_ub_set(t), "a set variable needs a finite set of possible values", set_eq(t, s))
  endif;
predicate set_eq_reif(var set of int: s, var set of int: t, var bool: b) = b <-> arcwise_set_eq(s, t);
predicate set_ne(var set of int: s, var set of int: t) = not arcwise_set_eq(s, t);
predicate set_ne_reif(var set of int: s, var set of int: t, var bool: b) = b <-> not arcwise_set_eq(s, t);

%%% Order

% For each position, whether it or a later one is true. One more position at the end is false.
function array [int] of var bool: arcwise_any_from(array [int] of var bool: bits) :: promise_total =
  let {
    array [1..length(bits) + 1] of var bool: found;
    constraint not found[length(bits) + 1];
    constraint forall (i in index_set(bits)) (found[i] = (bits[i] \/ found[i + 1]));
  } in found;

% Sets are ordered as their sorted lists are. So at the least value that only one of them holds, that one comes first,
% unless the other has ended. `tie` is the answer for equal sets.
function var bool: arcwise_set_before(var set of int: s, var set of int: t, bool: tie) :: promise_total =
  let {
    array [int] of var bool: in_s = arcwise_holds(s, ub(s) union ub(t));
    array [int] of var bool: in_t = arcwise_holds(t, ub(s) union ub(t));
    array [int] of var bool: more_s = arcwise_any_from(in_s);
    array [int] of var bool: more_t = arcwise_any_from(in_t);
    % The answer if the values before each position are left out.
    array [1..length(in_s) + 1] of var bool: before;
    constraint before[length(in_s) + 1] = tie;
    constraint forall (i in index_set(in_s)) (
      before[i] = [before[i + 1], not more_s[i + 1], more_t[i + 1], before[i + 1]][1 + 2 * in_s[i] + in_t[i]]
    );
  } in before[1];

predicate set_le(var set of int: s, var set of int: t) = arcwise_set_before(s, t, true);
predicate set_le_reif(var set of int: s, var set of int: t, var bool: b) = b <-> arcwise_set_before(s, t, true);
predicate set_lt(var set of int: s, var set of int: t) = arcwise_set_before(s, t, false);
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: b) = b <-> arcwise_set_before(s, t, false);

%%% Operations

function var set of int: set_union(var set of int: x, var set of int: y) :: promise_total =
  let {
    set of int: values = ub(x) union ub(y);
    array [int] of var bool: in_x = arcwise_holds(x, values);
    array [int] of var bool: in_y = arcwise_holds(y, values);
  } in arcwise_subset(values, [in_x[i] \/ in_y[i] | i in index_set(in_x)]);

function var set of int: set_intersect(var set of int: x, var set of int: y) :: promise_total =
  let {
    set of int: values = ub(x) intersect ub(y);
    array [int] of var bool: in_x = arcwise_holds(x, values);
    array [int] of var bool: in_y = arcwise_holds(y, values);
  } in arcwise_subset(values, [in_x[i] /\ in_y[i] | i in index_set(in_x)]);

function var set of int: set_diff(var set of int: x, var set of int: y) :: promise_total =
  let {
    set of int: values = ub(x) diff lb(y);
    array [int] of var bool: in_x = arcwise_holds(x, values);
    array [int] of var bool: in_y = arcwise_holds(y, values);
  } in arcwise_subset(values, [in_x[i] /\ not in_y[i] | i in index_set(in_x)]);

function var set of int: set_symdiff(var set of int: x, var set of int: y) :: promise_total =
  let {
    set of int: values = ub(x) union ub(y);
    array [int] of var bool: in_x = arcwise_holds(x, values);
    array [int] of var bool: in_y = arcwise_holds(y, values);
  } in arcwise_subset(values, [in_x[i] xor in_y[i] | i in index_set(in_x)]);

predicate arcwise_set_element(var int: idx, array [int] of var set of int: xs, var set of int: y) =
  let {
    set of int: values = array_union([ub(x) | x in xs] ++ [ub(y)]);
    array [int] of var bool: in_y = arcwise_holds(y, values);
    array [int, int] of var bool: in_xs = array2d(
      index_set(xs), index_set(in_y), [bit | x in xs, bit in arcwise_holds(x, values)]);
  } in
  idx in index_set(xs) /\
  forall (i in index_set(in_y)) (in_y[i] = array1d(index_set(xs), [in_xs[j, i] | j in index_set(xs)])[idx]);

predicate array_var_set_element(var int: idx, array [int] of var set of int: xs, var set of int: y) =
  arcwise_set_element(idx, xs, y);
predicate array_set_element(var int: idx, array [int] of set of int: xs, var set of int: y) =
  arcwise_set_element(idx, xs, y);

%%% Annotations

% One set after another. To try the least value of a set first is to make its first Boolean true.
function ann: arcwise_set_search(array [int] of var set of $$E: x, ann: select, ann: choice, ann: explore) =
  let {
    ann: of_bit =
      if choice = indomain_min then indomain_max elseif choice = indomain_max then indomain_min else choice endif;
  } in seq_search([bool_search(arcwise_holds(s, ub(s)), select, of_bit, explore) | s in x]);

% Some versions of MiniZinc define the form for any number of dimensions, and some leave it to this file.
annotation set_search(array [int] of var set of $$E: x, ann: select, ann: choice, ann: explore) =
  arcwise_set_search(x, select, choice, explore);
annotation set_search(array [int, int] of var set of $$E: x, ann: select, ann: choice, ann: explore) =
  arcwise_set_search(array1d(x), select, choice, explore);
annotation set_search(array [int, int, int] of var set of $$E: x, ann: select, ann: choice, ann: explore) =
  arcwise_set_search(array1d(x), select, choice, explore);

annotation warm_start(array [int] of var set of int: x, array [int] of set of int: v) =
  let {
    array [int] of var set of int: sets = array1d(x);
    array [int] of set of int: hints = array1d(v);
  } in warm_start_array([
    warm_start(arcwise_holds(sets[i], ub(sets[i])), [value in hints[i] | value in ub(sets[i])])
    | i in 1..min(length(x), length(v))
  ]);
