// Gecode's side of the race: `gecode-side MODEL THREADS COPY_DISTANCE < rows`.
// Prints the answer, failures, CPU seconds, wall seconds and peak KiB on one line.
#include <chrono>
#include <ctime>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <sstream>
#include <string>

#include "controls.hh"
#include "grids.hh"
#include "logic.hh"
#include "planning.hh"
#include "puzzles.hh"

static const std::map<std::string, void (*)(const Rows&, Tally&)> models = {
    {"queens", queens},
    {"queens-global", queens_global},
    {"costas", costas},
    {"magic-square", magic_square},
    {"knapsack", knapsack},
    {"magic-sequence", magic_sequence},
    {"golomb", golomb},
    {"sudoku", sudoku},
    {"tables", tables},
    {"nonogram", nonogram},
    {"job-shop", job_shop},
    {"project", project},
    {"tour", tour},
    {"bin-packing", bin_packing},
    {"langford", langford},
    {"block-design", block_design},
    {"pythagoras", pythagoras},
    {"all-interval", all_interval},
    {"warehouses", warehouses},
    {"golfers", golfers},
    {"queens-first", queens_first},
    {"chain", chain},
    {"chain-pairs", chain_pairs},
    {"sudoku-loop", sudoku_loop},
};

static Rows read_rows() {
  Rows rows;
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream numbers(line);
    rows.emplace_back(std::istream_iterator<int>(numbers), std::istream_iterator<int>());
  }
  return rows;
}

// Not getrusage: its peak survives exec, and so would include the parent's.
static long peak_kib() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.rfind("VmHWM:", 0) == 0) return std::stol(line.substr(6));
  return 0;
}

int main(int argc, char* argv[]) try {
  if (argc != 4 || !models.count(argv[1]))
    throw std::runtime_error("usage: gecode-side MODEL THREADS COPY_DISTANCE < rows");
  const Rows data = read_rows();
  Tally tally;
  tally.options.threads = std::stoi(argv[2]);
  tally.options.c_d = std::stoi(argv[3]);

  const auto wall_start = std::chrono::steady_clock::now();
  const std::clock_t cpu_start = std::clock();
  models.at(argv[1])(data, tally);
  const double cpu = double(std::clock() - cpu_start) / CLOCKS_PER_SEC;
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - wall_start;

  std::cout << tally.answer << ' ' << tally.failures << ' ' << cpu << ' ' << wall.count() << ' '
            << peak_kib() << std::endl;
} catch (const std::exception& error) {
  std::cerr << "gecode-side: " << error.what() << std::endl;
  return 1;
}
