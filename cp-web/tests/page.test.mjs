// Drives the page in headless Chromium. It needs the npm package `playwright-core`, where Node's `require` finds it.
// CHROMIUM names the browser, if it is not `chromium` on the PATH; SCREENSHOT names a file for a picture of the page;
// RELEASE=1 tests the optimized module.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";

const { chromium } = createRequire(import.meta.url)("playwright-core");
const small = readFileSync(new URL("../../examples/data/ward.csv", import.meta.url), "utf8");

let server, browser, address;

before(async () => {
  const options = ["--port", "0", ...(process.env.RELEASE ? [] : ["--debug"])];
  server = spawn("cargo", ["run", "--quiet", "--", ...options], {
    cwd: new URL("..", import.meta.url),
    stdio: ["ignore", "pipe", "inherit"],
  });
  for await (const line of createInterface({ input: server.stdout })) {
    address = line.match(/http:\S+/)[0];
    break;
  }
  assert.ok(address, "the server did not start");
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  server.kill();
  await browser?.close();
});

async function solving(csv, seconds) {
  const page = await browser.newPage({ viewport: { width: 1050, height: 1000 } });
  // The module may be unoptimized, and the machine busy.
  page.setDefaultTimeout(180_000);
  page.on("pageerror", assert.ifError);
  await page.goto(address);
  await page.waitForFunction(() => document.getElementById("csv").value !== "");
  if (csv !== null) await page.fill("#csv", csv);
  await page.fill("#seconds", String(seconds));
  await page.click("#solve");
  return page;
}

async function verdict(page) {
  await page.waitForSelector("#solve:enabled");
  return page.textContent("#status");
}

const penalty = async (page) => Number((await page.textContent("caption")).split(" ")[1]);

test("shows better rosters while it stays responsive, and can be stopped", async () => {
  const page = await solving(null, 100_000);
  const first = await penalty(page);
  await page.waitForFunction((first) => document.querySelector("caption").textContent !== `Penalty ${first}`, first);
  assert.ok((await penalty(page)) < first);
  assert.match(await page.textContent("#progress"), /^best \d+, bound -?\d+, \d+ nodes/);
  await page.fill("#seconds", "7");
  assert.equal(await page.textContent("#status"), "Searching…");
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  const ended = new Promise((resolve) => page.workers()[0].on("close", resolve));
  await page.click("#stop");
  await ended;
  assert.equal(await verdict(page), "Stopped.");
  assert.equal(await page.locator("th[scope=row]").count(), 30);

  await page.fill("#csv", small);
  await page.fill("#seconds", "100");
  await page.click("#solve");
  assert.equal(await verdict(page), "This roster is the best there is.");
});

test("ends at its time limit", async () => {
  assert.match(await verdict(await solving(null, 0.5)), /^The time is up/);
});

test("proves the optimum that the native example does, and keeps names as text", async () => {
  const name = "<img src=x> & <b>Nurse</b>";
  const page = await solving(small.replace("Nurse A", name).replace("Mon", "<i>Mon</i>"), 100);
  assert.equal(await verdict(page), "This roster is the best there is.");
  assert.equal(await penalty(page), 4);
  assert.equal(await page.textContent("th[scope=row]"), name);
  assert.equal(await page.textContent("th[scope=col]"), "<i>Mon</i>");
  assert.equal(await page.locator("img, b, i").count(), 0);
});

test("says why there is no roster, and what is wrong with a file", async () => {
  const page = await solving("name,max shifts,<i>Mon</i>\nneed early,,1\n<b>A</b>,0,", 100);
  assert.match(await verdict(page), /There is no roster[^]*<i>Mon<\/i> needs 1[^]*<b>A<\/b> works at most 0/);
  assert.equal(await page.locator("b, i").count(), 0);
  assert.match(await verdict(await solving(small.replace("off 4", "<b>of</b>"), 100)), /^ward:5: .*"<b>of<\/b>"/);
});

test("serves nothing but the site", async () => {
  assert.equal((await fetch(`${address}Cargo.toml`)).status, 404);
  assert.equal((await fetch(`${address}roster_solver_bg.wasm`)).headers.get("content-type"), "application/wasm");
});
