// The search blocks this thread until it ends, and posts messages to the page as it goes.
import init, { solve } from "./roster_solver.js";

self.onmessage = async ({ data: { csv, seconds } }) => {
  try {
    await init();
    solve(csv, seconds);
  } catch (error) {
    self.postMessage(JSON.stringify({ kind: "error", text: `the solver failed: ${error}` }));
  }
};
