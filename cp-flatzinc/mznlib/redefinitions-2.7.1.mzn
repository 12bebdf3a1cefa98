% Only compilers from 2.7.1 on read this file.

% Half reification: the constraint holds if `b` is true. It is kept from MiniZinc 2.6, which takes the half-reified form
% of a call for the negated one too, and so gives wrong solutions.
predicate int_eq_imp(var int: x, var int: y, var bool: b);
predicate int_ne_imp(var int: x, var int: y, var bool: b);
predicate int_le_imp(var int: x, var int: y, var bool: b);
predicate int_lt_imp(var int: x, var int: y, var bool: b);
predicate int_lin_eq_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_ne_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_le_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate set_in_imp(var int: x, set of int: s, var bool: b);
predicate bool_eq_imp(var bool: x, var bool: y, var bool: b);
predicate bool_le_imp(var bool: x, var bool: y, var bool: b);
predicate bool_lt_imp(var bool: x, var bool: y, var bool: b);
predicate bool_xor_imp(var bool: x, var bool: y, var bool: b);
predicate bool_and_imp(var bool: x, var bool: y, var bool: b);
predicate bool_or_imp(var bool: x, var bool: y, var bool: b);
predicate bool_clause_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate array_bool_and_imp(array [int] of var bool: xs, var bool: b);
predicate array_bool_or_imp(array [int] of var bool: xs, var bool: b);
predicate array_bool_xor_imp(array [int] of var bool: xs, var bool: b);

% Declared so that a model with floats reaches the solver, which says that it has none.
predicate float_ceil(var float: x, var int: y);
predicate float_floor(var float: x, var int: y);
predicate float_round(var float: x, var int: y);
