#!/usr/bin/env bash
# Times a cold release build of a small model, and what a model of 100 statements adds to it.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
project=$(mktemp -d)
trap 'rm -rf "$project"' EXIT
cd "$project"
cargo init --quiet --name compile-cost --vcs none
cargo add --quiet arcwise --path "$checkout"
cargo fetch --quiet

# A model with so many statements, of ten kinds in turn.
write_model() {
  {
    echo '#[allow(unused)] fn main() { let n = std::env::args().count() + 7; let w = vec![3_usize; n];'
    echo 'let mut model = arcwise::model! { var x[n], y[n] in 0..999; var b[n]: bool; any(b) || x[0] < y[0];'
    for ((k = 0; k < $1; k++)); do
      case $((k % 10)) in
        0) echo "x[0] + $k != y[1];" ;;
        1) echo "for i in 1..n { x[i - 1] + w[i] <= y[i] + $k; }" ;;
        2) echo "sum(w[i] * x[i] for i in 0..n) <= 9000 + $k;" ;;
        3) echo "all_different(x[i] + $k * i for i in 0..n);" ;;
        4) echo "b[1] => x[2] * y[2] >= $k;" ;;
        5) echo "2 * x[3] - y[3] + x[4] <= $k;" ;;
        6) echo "count(y[i] == $k for i in 0..n) <= 2;" ;;
        7) echo "w[x[5]] + abs(y[4] - y[5]) != $k;" ;;
        8) echo "for i in 0..n { b[i] || y[i] != $k; }" ;;
        9) echo "max(x[6], y[6]) - $k < y[7];" ;;
      esac
    done
    echo '}.unwrap(); println!("{:?}", model.solve().status); }'
  } >src/main.rs
}

export CARGO_INCREMENTAL=0
measure() { TIMEFORMAT="$1: %1R s"; shift; time cargo "$@" --quiet; }
write_model 0
measure "cold release build" build --release
cargo check --quiet
for statements in 1 100; do
  write_model $statements
  measure "check, $statements statements" check
  measure "release build, $statements statements" build --release
done
