// The space that every model is posted in, and the three ways to search it.
#pragma once

#include <gecode/int.hh>
#include <gecode/minimodel.hh>
#include <gecode/search.hh>

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <vector>

using namespace Gecode;

// Instance data. The generators in ../src/instances say what each row holds.
using Row = std::vector<int>;
using Rows = std::vector<Row>;

// Keeps only the variables that the answer reads, so that a clone copies nothing it need not.
class Model : public Space {
public:
  IntVarArray kept;

  Model() = default;
  Model(Model& other) : Space(other) { kept.update(*this, other.kept); }
  Space* copy() override { return new Model(*this); }

  void keep(const IntVarArgs& variables) { kept = IntVarArray(*this, variables); }

  // Branch and bound keeps the cost alone.
  void constrain(const Space& best) override {
    rel(*this, kept[0], IRT_LE, static_cast<const Model&>(best).kept[0].val());
  }
};

// Searches models and adds up their answers and failures, as `Tally` does on the Rust side.
class Tally {
public:
  Search::Options options;
  std::int64_t answer = 0;
  std::uint64_t failures = 0;

  void count(Model& model) {
    DFS<Model> engine(&model, options);
    while (Model* solution = engine.next()) {
      ++answer;
      delete solution;
    }
    failures += engine.statistics().fail;
  }

  // Adds a checksum of the first solution.
  void first(Model& model, const IntVarArgs& variables) {
    model.keep(variables);
    DFS<Model> engine(&model, options);
    std::unique_ptr<Model> solution(engine.next());
    if (!solution) throw std::runtime_error("no solution");
    for (int i = 0; i < solution->kept.size(); i++)
      answer += (std::int64_t{i} * i % 1009 + 1) * solution->kept[i].val();
    failures += engine.statistics().fail;
  }

  void minimize(Model& model, IntVar cost) { answer += least(model, cost); }

  // `loss` is the negated objective, which the models can post at no cost.
  void maximize_negated(Model& model, IntVar loss) { answer -= least(model, loss); }

private:
  int least(Model& model, IntVar cost) {
    model.keep({cost});
    BAB<Model> engine(&model, options);
    std::unique_ptr<Model> best;
    while (Model* solution = engine.next()) best.reset(solution);
    if (!best) throw std::runtime_error("no solution");
    failures += engine.statistics().fail;
    return best->kept[0].val();
  }
};
