// Whatever comes from the user's data is only ever set as text, never as markup.
const [form, csv, seconds, solve, stop, status, progress, table, legend] =
  ["form", "csv", "seconds", "solve", "stop", "status", "progress", "roster", "legend"].map((id) => document.getElementById(id));

const LETTERS = { off: "", early: "E", late: "L", night: "N" };

let worker = null;
// The newest roster that has yet to be drawn. Several may arrive within one frame.
let undrawn = null;

function element(tag, properties, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function draw() {
  if (undrawn === null) return;
  const { penalty, days, people } = undrawn;
  undrawn = null;
  const cell = ({ shift, broken }) => element("td", {
    textContent: LETTERS[shift],
    className: broken === null ? shift : `${shift} broken`,
    title: broken === null ? shift : `${shift}, but wished for ${broken}`,
  });
  const header = (scope) => (name) => element("th", { scope, textContent: name });
  table.replaceChildren(
    element("caption", { textContent: `Penalty ${penalty}` }),
    element("tr", {}, [element("td", {}), ...days.map(header("col"))]),
    ...people.map(({ name, cells }) => element("tr", {}, [header("row")(name), ...cells.map(cell)])),
  );
  legend.hidden = false;
}

function show(text, kind = "") {
  Object.assign(status, { textContent: text, className: kind });
  solve.disabled = worker !== null;
  stop.disabled = worker === null;
}

// A worker that is searching reads no messages, so it is stopped by ending it. The page keeps the best roster.
function end(text, kind) {
  worker.onmessage = null;
  worker.terminate();
  worker = null;
  draw();
  show(text, kind);
}

function receive(message) {
  if (message.kind === "roster") {
    undrawn = message;
    requestAnimationFrame(draw);
  } else if (message.kind === "progress") {
    progress.textContent = message.text;
  } else {
    end(message.text, message.kind);
  }
}

form.onsubmit = (event) => {
  event.preventDefault();
  if (worker !== null) return;
  table.replaceChildren();
  progress.textContent = "";
  legend.hidden = true;
  worker = new Worker("worker.js", { type: "module" });
  worker.onmessage = ({ data }) => receive(JSON.parse(data));
  worker.onerror = () => end("the solver could not be loaded", "error");
  worker.postMessage({ csv: csv.value, seconds: seconds.valueAsNumber });
  show("Searching…");
};

stop.onclick = () => end("Stopped.");

const sample = await (await fetch("ward.csv")).text();
csv.value ||= sample;
