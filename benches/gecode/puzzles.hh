// The twins of ../src/models/puzzles.rs.
#pragma once

#include "search.hh"

inline void queens(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs q(home, n, 0, n - 1);
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++) {
      rel(home, q[i], IRT_NQ, q[j]);
      linear(home, {1, -1}, IntVarArgs{q[i], q[j]}, IRT_NQ, j - i);
      linear(home, {1, -1}, IntVarArgs{q[i], q[j]}, IRT_NQ, i - j);
    }
  branch(home, q, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}

inline IntVarArgs distinct_queens(Model& home, int n) {
  IntVarArgs q(home, n, 0, n - 1);
  distinct(home, q, IPL_VAL);
  distinct(home, IntArgs::create(n, 0, 1), q, IPL_VAL);
  distinct(home, IntArgs::create(n, 0, -1), q, IPL_VAL);
  return q;
}

inline void queens_global(const Rows& data, Tally& tally) {
  Model home;
  branch(home, distinct_queens(home, data[0][0]), INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}

inline void queens_first(const Rows& data, Tally& tally) {
  Model home;
  IntVarArgs q = distinct_queens(home, data[0][0]);
  branch(home, q, INT_VAR_SIZE_MIN(), INT_VAL_MED());
  tally.first(home, q);
}

inline void costas(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs x(home, n, 0, n - 1);
  distinct(home, x, IPL_VAL);
  for (int gap = 1; gap < n; gap++) {
    IntVarArgs difference(home, n - gap, -n, n);
    for (int i = 0; i < n - gap; i++)
      linear(home, {1, -1, -1}, {x[i + gap], x[i], difference[i]}, IRT_EQ, 0, IPL_BND);
    distinct(home, difference, IPL_VAL);
  }
  branch(home, x, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}

inline void magic_square(const Rows& data, Tally& tally) {
  const int n = data[0][0], total = n * (n * n + 1) / 2;
  Model home;
  IntVarArgs cell(home, n * n, 1, n * n);
  distinct(home, cell, IPL_VAL);
  for (int i = 0; i < n; i++) {
    linear(home, cell.slice(i * n, 1, n), IRT_EQ, total, IPL_BND);
    linear(home, cell.slice(i, n, n), IRT_EQ, total, IPL_BND);
  }
  linear(home, cell.slice(0, n + 1, n), IRT_EQ, total, IPL_BND);
  linear(home, cell.slice(n - 1, n - 1, n), IRT_EQ, total, IPL_BND);
  branch(home, cell, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}

inline void magic_sequence(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs s(home, n, 0, n - 1);
  for (int i = 0; i < n; i++) {
    BoolVarArgs equal(home, n, 0, 1);
    for (int j = 0; j < n; j++) rel(home, s[j], IRT_EQ, i, equal[j], IPL_DOM);
    linear(home, equal, IRT_EQ, s[i]);
  }
  branch(home, s, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}

inline void golomb(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs mark(home, n, 0, n * n), distances;
  rel(home, mark[0], IRT_EQ, 0);
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++) {
      IntVar distance = mark[j];
      if (i > 0) {
        distance = IntVar(home, 0, n * n);
        linear(home, {1, -1, -1}, {mark[j], mark[i], distance}, IRT_EQ, 0, IPL_BND);
      }
      rel(home, distance, IRT_GQ, (j - i) * (j - i + 1) / 2);
      distances << distance;
    }
  distinct(home, distances, IPL_BND);
  rel(home, distances[0], IRT_LE, distances[distances.size() - 1]);
  branch(home, mark, INT_VAR_NONE(), INT_VAL_MIN());
  tally.minimize(home, mark[n - 1]);
}

inline void chain(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs x(home, n, 0, n + 100);
  // One propagator for the whole chain. Posted pair by pair, it takes Gecode quadratic time.
  rel(home, x, IRT_LE);
  branch(home, x, INT_VAR_NONE(), INT_VAL_MAX());
  tally.first(home, x);
}

inline void chain_pairs(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs x(home, n, 0, n + 100);
  for (int i = 1; i < n; i++) rel(home, x[i - 1], IRT_LE, x[i]);
  branch(home, x, INT_VAR_NONE(), INT_VAL_MAX());
  tally.first(home, x);
}
