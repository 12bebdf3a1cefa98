// The twins of ../src/models/planning.rs.
#pragma once

#include <numeric>

#include "search.hh"

inline int total(const Row& row) { return std::accumulate(row.begin(), row.end(), 0); }

inline void precedes(Model& home, IntVar start, int duration, IntVar next) {
  linear(home, {1, -1}, IntVarArgs{start, next}, IRT_LQ, -duration);
}

inline void knapsack(const Rows& data, Tally& tally) {
  const Row &value = data[0], &capacity = data[1];
  Model home;
  BoolVarArgs take(home, value.size(), 0, 1);
  for (std::size_t k = 0; k < capacity.size(); k++)
    linear(home, IntArgs(data[2 + k]), take, IRT_LQ, capacity[k]);
  IntArgs negated(value);
  for (int& coefficient : negated) coefficient = -coefficient;
  IntVar loss(home, -total(value), 0);
  linear(home, negated, take, IRT_EQ, loss);
  branch(home, take, BOOL_VAR_NONE(), BOOL_VAL_MAX());
  tally.maximize_negated(home, loss);
}

inline void job_shop(const Rows& data, Tally& tally) {
  const int jobs = data.size(), machines = data[0].size() / 2;
  int horizon = 0;
  for (const Row& job : data)
    for (int k = 0; k < machines; k++) horizon += job[2 * k + 1];
  Model home;
  IntVarArgs start(home, jobs * machines, 0, horizon);
  IntVar makespan(home, 0, horizon);
  std::vector<IntVarArgs> starts(machines);
  std::vector<IntArgs> durations(machines);
  for (int j = 0; j < jobs; j++)
    for (int k = 0; k < machines; k++) {
      const int machine = data[j][2 * k], duration = data[j][2 * k + 1], at = j * machines + k;
      precedes(home, start[at], duration, k + 1 < machines ? start[at + 1] : makespan);
      starts[machine] << start[at];
      durations[machine] << duration;
    }
  for (int m = 0; m < machines; m++) unary(home, starts[m], durations[m], IPL_ADVANCED);
  branch(home, start, INT_VAR_MIN_MIN(), INT_VAL_MIN());
  branch(home, makespan, INT_VAL_MIN());
  tally.minimize(home, makespan);
}

inline void project(const Rows& data, Tally& tally) {
  const Row &duration = data[0], &capacity = data[1], &arcs = data[2];
  const int n = duration.size(), horizon = total(duration);
  Model home;
  IntVarArgs start(home, n, 0, horizon);
  IntVar makespan(home, 0, horizon);
  for (int i = 0; i < n; i++) precedes(home, start[i], duration[i], makespan);
  for (std::size_t a = 0; a < arcs.size(); a += 2)
    precedes(home, start[arcs[a]], duration[arcs[a]], start[arcs[a + 1]]);
  for (std::size_t r = 0; r < capacity.size(); r++)
    cumulative(home, capacity[r], start, IntArgs(duration), IntArgs(data[3 + r]), IPL_BASIC);
  branch(home, start, INT_VAR_NONE(), INT_VAL_SPLIT_MIN());
  branch(home, makespan, INT_VAL_MIN());
  tally.minimize(home, makespan);
}

inline void tour(const Rows& distance, Tally& tally) {
  const int n = distance.size();
  Model home;
  IntVarArgs next(home, n, 0, n - 1), leg(home, n, 0, 1500);
  circuit(home, next, IPL_VAL);
  for (int i = 0; i < n; i++) element(home, IntArgs(distance[i]), next[i], leg[i]);
  IntVar length(home, 0, 1500 * n);
  linear(home, leg, IRT_EQ, length, IPL_BND);
  branch(home, leg, INT_VAR_NONE(), INT_VAL_MIN());
  branch(home, next, INT_VAR_NONE(), INT_VAL_MIN());
  tally.minimize(home, length);
}

inline void bin_packing(const Rows& data, Tally& tally) {
  const Row& size = data[0];
  const int bins = data[1][0], capacity = data[1][1];
  Model home;
  IntVarArgs bin(size.size()), load(home, bins, 0, capacity);
  for (int i = 0; i < bin.size(); i++) bin[i] = IntVar(home, 0, std::min(i, bins - 1));
  binpacking(home, load, bin, IntArgs(size));
  branch(home, bin, INT_VAR_NONE(), INT_VAL_MIN());
  tally.count(home);
}
