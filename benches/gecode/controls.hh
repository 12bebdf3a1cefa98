// The twins of ../src/models/controls.rs.
#pragma once

#include "search.hh"

inline void all_interval(const Rows& data, Tally& tally) {
  const int n = data[0][0];
  Model home;
  IntVarArgs note(home, n, 0, n - 1), step(home, n - 1, -n, n), interval(home, n - 1, 1, n - 1);
  for (int i = 1; i < n; i++) {
    linear(home, {1, -1}, IntVarArgs{note[i], note[i - 1]}, IRT_EQ, step[i - 1], IPL_BND);
    abs(home, step[i - 1], interval[i - 1], IPL_BND);
  }
  distinct(home, note, IPL_VAL);
  distinct(home, interval, IPL_VAL);
  branch(home, note, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
  tally.count(home);
}

inline void warehouses(const Rows& data, Tally& tally) {
  const Row &rents = data[0], &capacities = data[1];
  const int sites = rents.size(), stores = data.size() - 2;
  Model home;
  IntVarArgs supplier(home, stores, 0, sites - 1), terms;
  BoolVarArgs open(home, sites, 0, 1);
  IntArgs weights;
  for (int s = 0; s < stores; s++) {
    element(home, open, supplier[s], 1);
    IntVar cost(home, 0, 1000000);
    element(home, IntArgs(data[2 + s]), supplier[s], cost);
    terms << cost;
    weights << 1;
  }
  for (int w = 0; w < sites; w++) {
    count(home, supplier, w, IRT_LQ, capacities[w]);
    terms << channel(home, open[w]);
    weights << rents[w];
  }
  IntVar total(home, 0, 100000000);
  linear(home, weights, terms, IRT_EQ, total, IPL_BND);
  branch(home, supplier, INT_VAR_NONE(), INT_VAL_MIN());
  branch(home, open, BOOL_VAR_NONE(), BOOL_VAL_MIN());
  tally.minimize(home, total);
}

inline void golfers(const Rows& data, Tally& tally) {
  const int groups = 3, size = 3, weeks = data[0][0], players = groups * size;
  Model home;
  IntVarArgs cell(home, weeks * players, 0, groups - 1);
  Matrix<IntVarArgs> group(cell, players, weeks);
  for (int w = 0; w < weeks; w++) {
    rel(home, group(0, w), IRT_EQ, 0);
    for (int g = 0; g < groups; g++) count(home, group.row(w), g, IRT_EQ, size);
  }
  for (int p = 0; p < players; p++)
    for (int q = 0; q < p; q++) {
      BoolVarArgs meet(home, weeks, 0, 1);
      for (int w = 0; w < weeks; w++) rel(home, group(p, w), IRT_EQ, group(q, w), meet[w], IPL_DOM);
      linear(home, meet, IRT_LQ, 1);
    }
  branch(home, cell, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}
