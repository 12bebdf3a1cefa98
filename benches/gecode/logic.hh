// The twins of ../src/models/logic.rs.
#pragma once

#include "search.hh"

inline void langford(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs place(home, 2 * n, 0, 2 * n - 1), item(home, 2 * n, 0, 2 * n - 1);
  for (int k = 0; k < n; k++)
    linear(home, {1, -1}, IntVarArgs{place[n + k], place[k]}, IRT_EQ, k + 2, IPL_DOM);
  channel(home, place, item, IPL_DOM);
  branch(home, place, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
  tally.count(home);
}

inline void block_design(const Rows& data, Tally& tally) {
  const int points = 7, block_size = 3, meetings = data[0][0];
  const int blocks = 7 * meetings, repeats = 3 * meetings;
  Model home;
  BoolVarArgs cell(home, points * blocks, 0, 1);
  Matrix<BoolVarArgs> member(cell, blocks, points);
  for (int p = 0; p < points; p++) {
    linear(home, member.row(p), IRT_EQ, repeats);
    if (p > 0) rel(home, member.row(p), IRT_LQ, member.row(p - 1));
    for (int q = 0; q < p; q++) {
      BoolVarArgs both(home, blocks, 0, 1);
      for (int b = 0; b < blocks; b++) rel(home, member(b, p), BOT_AND, member(b, q), both[b]);
      linear(home, both, IRT_EQ, meetings);
    }
  }
  for (int b = 0; b < blocks; b++) {
    linear(home, member.col(b), IRT_EQ, block_size);
    if (b > 0) rel(home, member.col(b), IRT_LQ, member.col(b - 1));
  }
  branch(home, cell, BOOL_VAR_NONE(), BOOL_VAL_MAX());
  tally.count(home);
}

inline void pythagoras(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs side(home, 4, 1, n), square(home, 4, 1, n * n);
  for (int i = 0; i < 4; i++) sqr(home, side[i], square[i], IPL_BND);
  rel(home, side[0], IRT_LQ, side[1]);
  rel(home, side[1], IRT_LQ, side[2]);
  linear(home, {1, 1, 1, -1}, square, IRT_EQ, 0, IPL_BND);
  branch(home, side, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}
