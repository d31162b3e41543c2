// Drives the HTML explorer in Chromium, and checks the JSON report against its published schema.
import Ajv from "ajv";
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "evtclone-page-"));
const evtclone = (...words) => execFileSync(path.resolve("build/evtclone"), [...words, "--quiet"], { cwd: folder });
const hostile = "</script><img src=x onerror=alert(1)>";

fs.cpSync("examples", `${folder}/examples`, { recursive: true });
fs.cpSync("examples/library", `${folder}/examples/library_copy`, { recursive: true });
const machine = `${folder}/examples/bridge/m1.bum`;
const label = hostile.replaceAll("<", "&lt;");
fs.writeFileSync(machine, fs.readFileSync(machine, "utf8").replaceAll('label="grd1"', `label="${label}"`));
fs.writeFileSync(`${folder}/examples/broken.bum`, "<");
evtclone("scan", "examples");
evtclone("report", "-o", "report.html");

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

/** Runs `steps` on a fresh page, which must neither complain nor reach for the network. */
function pageTest(name, route, steps, options = {}) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith("file:") || faults.push(request.url()));
    await page.goto(`file://${folder}/report.html#${route}`);
    await steps(page);
    assert.deepEqual(faults, []);
  });
}

pageTest("search, filter and sort the classes, and return by the link", "classes", async (page) => {
  const rows = page.locator("tbody tr");
  const all = await rows.count();
  await page.keyboard.press("/");
  await page.keyboard.type("ML_out");
  const found = await rows.count();
  await page.getByLabel("cause").selectOption("twin");
  const twins = await rows.count();
  assert.ok(0 < twins && twins < found && found < all);
  await page.reload();
  assert.equal(await rows.count(), twins);
  await page.getByLabel("cause").selectOption("");
  await page.getByRole("button", { name: "Clauses" }).click();
  const sizes = (await page.locator("td:nth-child(5)").allTextContents()).map(Number);
  assert.deepEqual(
    sizes,
    sizes.toSorted((a, b) => b - a),
  );
});

pageTest("the overview leads from a cause to its classes", "", async (page) => {
  await page.getByRole("link", { name: "restated", exact: true }).click();
  await page.getByRole("link", { name: "m2 restates" }).click();
  await page.getByRole("heading", { name: "Also restated" }).waitFor();
  assert.match(await page.locator("h1").textContent(), /^m2 restates \d+ clauses of m1$/);
});

pageTest("a class shows its members, with hostile labels as text", "classes?q=onerror&type=renamed", async (page) => {
  await page.locator("tbody a").first().press("Enter");
  await page.getByRole("heading", { name: "Morphisms" }).waitFor();
  assert.ok((await page.locator(".members").textContent()).includes(hostile));
  assert.ok((await page.locator(".members .symbol").count()) > 1);
  assert.equal(await page.locator("img").count(), 0);
});

pageTest("a module downloads, and leads to its project's graph", "modules", async (page) => {
  await page.getByRole("link", { name: "tl_pass" }).click();
  await page.getByText("✓ verified").waitFor();
  assert.ok((await page.locator(".removed").count()) > 0);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
  assert.match(fs.readFileSync(await download.path(), "utf8"), /^spec /m);
  await page.getByRole("link", { name: "bridge" }).click();
  await page.locator(".graph").waitFor();
  assert.equal(await page.locator(".graph g").count(), 5);
});

pageTest("the similarity map leads to a pair's classes", "projects", async (page) => {
  await page.locator('.matrix a[href^="#pair"] rect').first().click();
  await page.getByRole("heading", { name: "Shared classes" }).waitFor();
  assert.ok((await page.locator("tbody tr").count()) > 0);
});

pageTest(
  "every view fits a narrow, dark screen",
  "",
  async (page) => {
    for (const view of ["Classes", "Modules", "Projects", "Metrics", "Diagnostics", "Overview"]) {
      await page.locator("nav").getByText(view).click();
      await page.locator("h1", { hasText: view }).waitFor();
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 380), view);
    }
    assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
  },
  { viewport: { width: 380, height: 700 }, colorScheme: "dark" },
);

test("the JSON report follows its schema", () => {
  const validate = new Ajv({ allowUnionTypes: true }).compile(
    JSON.parse(fs.readFileSync("docs/report.schema.json", "utf8")),
  );
  const report = JSON.parse(evtclone("report", "--all", "--format", "json"));
  assert.ok(validate(report), JSON.stringify(validate.errors));
  delete report.classes[0].members[0].morphism;
  assert.ok(!validate(report));
});
