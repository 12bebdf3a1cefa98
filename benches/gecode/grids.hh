// The twins of ../src/models/grids.rs.
#pragma once

#include "search.hh"

inline void solve_sudoku(const Row& given, IntPropLevel strength, Tally& tally) {
  Model home;
  IntVarArgs cell(81);
  for (int i = 0; i < 81; i++)
    cell[i] = given[i] ? IntVar(home, given[i], given[i]) : IntVar(home, 1, 9);
  Matrix<IntVarArgs> grid(cell, 9, 9);
  for (int i = 0; i < 9; i++) {
    distinct(home, grid.row(i), strength);
    distinct(home, grid.col(i), strength);
    distinct(home, grid.slice(i % 3 * 3, i % 3 * 3 + 3, i / 3 * 3, i / 3 * 3 + 3), strength);
  }
  branch(home, cell, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
  tally.first(home, cell);
}

inline void sudoku(const Rows& data, Tally& tally) {
  for (const Row& given : data) solve_sudoku(given, IPL_DOM, tally);
}

inline void sudoku_loop(const Rows& data, Tally& tally) {
  for (int round = 0; round < data[1][0]; round++) solve_sudoku(data[0], IPL_VAL, tally);
}

inline DFA line_automaton(const Row& runs) {
  REG blank(0), filled(1), line = *blank;
  for (std::size_t i = 0; i < runs.size(); i++) {
    if (i > 0) line += +blank;
    line += filled(runs[i], runs[i]);
  }
  return line + *blank;
}

inline void nonogram(const Rows& data, Tally& tally) {
  const int n = data.size() / 2;
  Model home;
  BoolVarArgs cell(home, n * n, 0, 1);
  for (int i = 0; i < n; i++) {
    extensional(home, cell.slice(i * n, 1, n), line_automaton(data[i]));
    extensional(home, cell.slice(i, n, n), line_automaton(data[n + i]));
  }
  branch(home, cell, BOOL_VAR_NONE(), BOOL_VAL_MAX());
  tally.count(home);
}

inline void tables(const Rows& data, Tally& tally) {
  Model home;
  IntVarArgs x(home, data[0][0], 0, data[0][1] - 1);
  for (std::size_t t = 1; t < data.size(); t++) {
    const Row& row = data[t];
    TupleSet allowed(3);
    for (std::size_t i = 3; i < row.size(); i += 3) allowed.add({row[i], row[i + 1], row[i + 2]});
    allowed.finalize();
    extensional(home, IntVarArgs({x[row[0]], x[row[1]], x[row[2]]}), allowed);
  }
  branch(home, x, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
  tally.count(home);
}
