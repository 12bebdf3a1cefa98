#!/usr/bin/env node
// Stands in for `minizinc` in the tests, with the compiler that the npm package `minizinc` carries as WebAssembly.
// That compiler cannot start a program, so this flattens, runs the solver and formats its output in three steps.
//
// MINIZINC_PACKAGE is the folder of the package, and MZN_SOLVER_PATH the one where `fzn-arcwise install` wrote.
// The model comes on standard input.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

// A run is too short for optimized code to pay for its compilation.
require("node:v8").setFlagsFromString("--liftoff-only --wasm-lazy-compilation");

const SOLVER_SWITCHES = ["-a", "-i", "-f", "-s", "-v", "--no-learning", "--no-presolve"];
const SOLVER_OPTIONS = ["-n", "-p", "-r", "-t", "--gap"];

// Loads the package's web worker into this process. Returns a function that runs the compiler once.
async function startCompiler(dist) {
  let receive, answer;
  globalThis.addEventListener = (_, listener) => (receive = listener);
  globalThis.postMessage = (message) => answer(message);
  const send = (data) => new Promise((resolve) => ((answer = resolve), receive({ data })));
  const worker = fs.readFileSync(path.join(dist, "minizinc-worker.js"), "utf8");
  new Function("require", "__dirname", "__filename", worker)(require, dist, __filename);
  await send({ wasmURL: path.join(dist, "minizinc.wasm"), dataURL: path.join(dist, "minizinc.data") });
  return async (args, files, outputFiles = []) => {
    const result = await send({ args, files, outputFiles });
    fs.writeSync(1, result.stdout ?? "");
    fs.writeSync(2, result.stderr ?? result.message ?? "");
    if (result.code !== 0) process.exit(1);
    return result.outputFiles;
  };
}

// Sorts the arguments by the step that takes them.
function sortArguments(args) {
  const steps = { flatten: [], solve: [], format: [] };
  while (args.length > 0) {
    const arg = args.shift();
    if (arg === "--solver") args.shift();
    else if (arg === "--non-unique") steps.format.push(arg);
    else if (SOLVER_SWITCHES.includes(arg)) steps.solve.push(arg);
    else if (SOLVER_OPTIONS.includes(arg)) steps.solve.push(arg, args.shift());
    else if (arg !== "--input-from-stdin") steps.flatten.push(arg);
  }
  return steps;
}

// The solver's configuration and library, by their paths in the compiler's own file system.
function solverFiles(folder) {
  const configuration = JSON.parse(fs.readFileSync(path.join(folder, "arcwise.msc"), "utf8"));
  const files = { "arcwise.msc": JSON.stringify(configuration) };
  for (const name of fs.readdirSync(path.join(folder, configuration.mznlib))) {
    files[`${configuration.mznlib}/${name}`] = fs.readFileSync(path.join(folder, configuration.mznlib, name), "utf8");
  }
  return { program: configuration.executable, files };
}

// The compiler reads a solver's output from the descriptor of `process.stdin`.
function replaceStandardInput(text) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "minizinc-"));
  fs.writeFileSync(path.join(folder, "output"), text);
  Object.defineProperty(process, "stdin", { value: { fd: fs.openSync(path.join(folder, "output")) } });
  fs.rmSync(folder, { recursive: true });
}

async function main() {
  const steps = sortArguments(process.argv.slice(2));
  const compile = await startCompiler(path.resolve(process.env.MINIZINC_PACKAGE, "dist"));
  if (steps.flatten.includes("--help")) return compile(["--help"], {});

  const { program, files } = solverFiles(process.env.MZN_SOLVER_PATH);
  files["model.mzn"] = fs.readFileSync(0, "utf8");
  const flatten = ["--solver", "arcwise.msc", "-c", ...steps.flatten, "model.mzn"];
  const flat = await compile(flatten, files, ["model.fzn", "model.ozn"]);
  if (steps.flatten.includes("-c")) return;

  const options = { input: flat["model.fzn"], stdio: ["pipe", "pipe", "inherit"], maxBuffer: Infinity };
  const solver = spawnSync(program, [...steps.solve, "-"], options);
  replaceStandardInput(solver.status === 0 ? solver.stdout : "=====ERROR=====\n");
  await compile(["--ozn-file", "model.ozn", ...steps.format], { "model.ozn": flat["model.ozn"] });
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
