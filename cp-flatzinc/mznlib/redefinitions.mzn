% Set variables become arrays of Booleans.
include "nosets.mzn";

% The one variable order that the standard library does not declare.
annotation random_order;

predicate array_bool_xor_reif(array [int] of var bool: xs, var bool: b);
