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
const evtclone = (...words) => execFileSync(path.resolve("build/evtclone"), words, { cwd: folder, stdio: "pipe" });
const hostile = "</script><img src=x onerror=alert(1)>";

fs.cpSync("examples", `${folder}/examples`, { recursive: true });
fs.cpSync("examples/library", `${folder}/examples/library_copy`, { recursive: true });
const machine = `${folder}/examples/bridge/m1.bum`;
const label = hostile.replaceAll("<", "&lt;");
fs.writeFileSync(machine, fs.readFileSync(machine, "utf8").replaceAll('label="grd1"', `label="${label}"`));
fs.writeFileSync(`${folder}/examples/broken.bum`, "<");
evtclone("scan", "examples");
evtclone("report", "-o", "report.html");

// Among many projects, one text is too long for the page.
for (let i = 0; i < 20; ++i) fs.cpSync("examples/bike_hire", `${folder}/many/hire${i}`, { recursive: true });
fs.cpSync("examples/bridge", `${folder}/many/bridge`, { recursive: true });
const long = `${folder}/many/bridge/m2.bum`;
fs.writeFileSync(long, fs.readFileSync(long, "utf8").replace('label="thm12"', `label="${"long".repeat(50_000)}"`));
evtclone("scan", "many", "--db", "many.db");
evtclone("report", "--db", "many.db", "-o", "many.html");

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

/** Runs `steps` on a fresh page, which must neither complain nor reach for the network. */
function pageTest(name, route, steps, { file = "report.html", ...options } = {}) {
  test(name, async () => {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(10_000);
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith("file:") || faults.push(request.url()));
    await page.goto(`file://${folder}/${file}#${route}`);
    await steps(page);
    assert.deepEqual(faults, []);
    await page.close();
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

pageTest("the similarity map has labels, and leads to a pair's classes", "projects", async (page) => {
  assert.match((await page.locator(".matrix .row-name").allTextContents()).join(), /library_copy/);
  assert.match((await page.locator(".matrix .column-name").allTextContents()).join(), /library_copy/);
  assert.ok((await page.locator(".matrix .figure").allTextContents()).includes("100%"));
  await page.locator('.matrix a[href^="#pair"] rect').first().click();
  await page.getByRole("heading", { name: "Shared classes" }).waitFor();
  assert.ok((await page.locator("tbody tr").count()) > 0);
});

pageTest("a pair has the figures of pairs, its texts side by side, and its evidence", "", async (page) => {
  await page.getByRole("alert").getByText("examples/broken.bum").waitFor();
  const { pairs } = JSON.parse(evtclone("pairs", "--format", "json"));
  const { copied, similarity } = pairs.find((pair) => pair.first === "examples/bike_hire");
  const shown = [copied, similarity].map((share) => `${Math.round(100 * share)}%`);
  await page.getByRole("link", { name: shown[0], exact: true }).first().click();
  await page.locator(".panes").waitFor();
  assert.deepEqual((await page.locator(".figures b").allTextContents()).slice(0, 2), shown);
  await page.getByRole("heading", { name: /rare clause/ }).waitFor();
  await page
    .getByRole("link", { name: /^hire\.bum:/ })
    .last()
    .click();
  await page.waitForURL(/line=/);
  // The library lends books and discs alike, so either is a right counterpart.
  await page.locator("[aria-current=true]", { hasText: /(book|disc)_loans ≔ \{\w+\} <<\|/ }).waitFor();
  await page.locator(".pane .row", { hasText: "¬" }).first().click();
  assert.match((await page.locator("[aria-current=true]").allTextContents()).join(), /members.*r ∉ readers/);
  assert.ok((await page.locator(".pane .symbol").allTextContents()).includes("hired"));
  await page.getByLabel("Components").selectOption("1");
  await page.locator(".pane-title", { hasText: "catalogue" }).waitFor();
});

async function openText(page, project, component) {
  await page.locator("nav").getByText("Projects").click();
  await page.locator("tbody").getByRole("link", { name: project }).last().click();
  await page.locator(".graph a", { hasText: component }).click();
  await page.locator("h1", { hasText: component }).waitFor();
}

async function openTwin(page) {
  await openText(page, "bridge", "m2");
  await page.locator(".notes a", { hasText: "ML↔IL" }).first().click();
  await page.locator(".panes").waitFor();
}

const chosenLines = (page) => page.locator(".row[aria-current] .code").allTextContents();

pageTest("a machine's whole text has its clones in the margin, and hostile labels as text", "", async (page) => {
  await openText(page, "bridge", "m1");
  const lines = await page.locator(".code").allTextContents();
  assert.deepEqual(lines.slice(0, 5), ["machine m1", "refines m0", "sees cd", "variables ", "a"]);
  for (const line of ["theorem @thm6 a + b + c ∈ ℕ", "convergent event IL_in", `@${hostile} a + b < d`])
    assert.ok(lines.includes(line), line);
  assert.equal(await page.locator("img").count(), 0);
  const row = (text) => page.locator(".row", { hasText: text });
  assert.equal(await row("@inv4").locator(".file-line").textContent(), "11");
  assert.equal(await row("@thm6").locator(".mark").count(), 0);
  await row("a ≔ a − 1").locator(".mark.cause-restated").click();
  await page.getByRole("heading", { name: "m2 restates" }).waitFor();
  assert.deepEqual(await page.locator(".pane-title b").allTextContents(), ["m1", "m2"]);
  assert.deepEqual(await chosenLines(page), ["@act1 a ≔ a − 1", "@act1 a ≔ a − 1"]);
});

pageTest("two panes bring a line level with its counterpart, by mouse and by key", "", async (page) => {
  await openTwin(page);
  await page.locator(".pane").first().locator(".row.linked", { hasText: "ml_pass = 1" }).last().click();
  const chosen = await chosenLines(page);
  assert.match(chosen[1], /il_pass = 1/);
  const tops = await page
    .locator(".row[aria-current]")
    .evaluateAll((rows) => rows.map((row) => row.getBoundingClientRect().top));
  assert.ok(Math.abs(tops[0] - tops[1]) < 2, String(tops));
  assert.ok((await page.locator(".row[aria-current] .symbol").count()) >= 2);
  await page.keyboard.press("n");
  assert.notDeepEqual(await chosenLines(page), chosen);
  await page.keyboard.press("p");
  assert.deepEqual(await chosenLines(page), chosen);
  await page.keyboard.press("Escape");
  await page.getByRole("heading", { name: "Machine m2" }).waitFor();
});

pageTest("a class leads to its texts, which step through its copies", "classes?cause=family&q=m2", async (page) => {
  await page.locator("tbody a").first().click();
  await page.getByRole("link", { name: "See the copies side by side" }).click();
  await page.getByRole("link", { name: "Next copy" }).waitFor();
  const facing = () => page.locator(".row[aria-current] .file-line").last().textContent();
  const seen = new Set();
  for (const next of [2, 3, 1]) {
    seen.add(await facing());
    await page.keyboard.press("]");
    await page.locator("option:checked", { hasText: `${next} of 3` }).waitFor({ state: "attached" });
  }
  assert.equal(seen.size, 3);
});

pageTest("every mark of every text opens a pair of lines", "", async (page) => {
  const routesOf = (selector) =>
    page.locator(selector).evaluateAll((links) => links.map((a) => a.getAttribute("href")));
  const show = (route) =>
    page.evaluate(
      (hash) =>
        new Promise((resolve) => {
          globalThis.addEventListener("hashchange", () => resolve(), { once: true });
          document.location.hash = hash;
        }),
      route,
    );
  const [texts, marks] = [[], new Set()];
  await show("#projects");
  for (const project of new Set(await routesOf('tbody a[href^="#project/"]'))) {
    await show(project);
    texts.push(...(await routesOf(".graph a")));
  }
  for (const text of texts) {
    await show(text);
    for (const mark of await routesOf(".mark[aria-label]")) marks.add(mark);
  }
  assert.ok(marks.size > 50);
  for (const mark of marks) {
    await show(mark);
    assert.equal(await page.locator(".panes .pane:has(.linked)").count(), 2, mark);
  }
});

pageTest("the strip above a text scrolls to its marks", "", async (page) => {
  await openText(page, "bridge", "m2");
  await page.locator(".strip.cause-family i").last().click();
  assert.ok((await page.locator(".pane-text").evaluate((text) => text.scrollTop)) > 1000);
});

pageTest(
  "a text that was left out says so, alone and beside a copy",
  "",
  async (page) => {
    await page.getByText(/holds the text of 44 of 45 machines and contexts/).waitFor();
    await openText(page, "bridge", "m2");
    assert.match(await page.locator(".pane").textContent(), /left out.*evtclone scan --db alone.db 'many\/bridge'/s);
    await page.getByRole("link", { name: "m1", exact: true }).click();
    await page.locator(".mark.cause-restated").first().click();
    await page.locator(".panes .pane").last().getByText("This text was left out").waitFor();
  },
  { file: "many.html" },
);

pageTest("a text points out its slip", "", async (page) => {
  await openText(page, "bike_hire", "hire");
  const line = await page.locator(".code:has(.slip)").textContent();
  assert.match(line, /^@act2 south_visits ≔ north_visits .* south_visits in place of north_visits/);
});

pageTest(
  "no name breaks in mid-word on a narrow screen",
  "classes?cause=twin&q=book↔disc",
  async (page) => {
    await page.locator("tbody a").first().click();
    await page.getByRole("heading", { name: "Morphisms" }).waitFor();
    const broken = (names) =>
      names.filter((name) => /^\w+$/.test(name.textContent) && name.getClientRects().length > 1).length;
    assert.equal(await page.locator(".symbol").evaluateAll(broken), 0);
  },
  { viewport: { width: 380, height: 700 } },
);

pageTest("renamed symbols are never red", "classes?cause=twin&q=ML↔IL", async (page) => {
  await page.locator("tbody a").first().click();
  await page.getByRole("heading", { name: "Morphisms" }).waitFor();
  const hues = await page
    .locator(".symbol")
    .evaluateAll((symbols) => symbols.map((symbol) => Number(symbol.style.getPropertyValue("--hue"))));
  assert.ok(new Set(hues).size > 5);
  assert.ok(hues.every((hue) => hue >= 80 && hue <= 280));
});

pageTest("a module's id from the terminal opens it, as an address or in the search", "", async (page) => {
  const [, id] = /(\w+) +tl_pass/.exec(evtclone("suggest", "-o", "modules").toString());
  const opens = async (action) => {
    await page.locator("nav").getByText("Classes").click();
    await page.getByRole("heading", { name: "Clone classes" }).waitFor();
    await action();
    await page.getByRole("heading", { name: "tl_pass" }).waitFor();
  };
  const address = (route) => page.goto(`file://${folder}/report.html#${route}`);
  await opens(() => address(`module/${id}`));
  await opens(() => address(`module/${id.slice(0, 5)}`));
  await opens(() => page.getByLabel("Search").fill(id));
  await opens(() => page.getByLabel("Search").pressSequentially(`${id.slice(0, 5)}\n`));
});

pageTest("a class leads to the module that removes it, and back", "class/fa04", async (page) => {
  await page.getByRole("link", { name: "the module tl_pass saves" }).click();
  await page.getByRole("heading", { name: "The classes that it removes" }).waitFor();
  await page.getByRole("link", { name: "4 events of m2 twice" }).click();
  await page.getByRole("heading", { name: "Morphisms" }).waitFor();
});

pageTest("an address that names nothing says so", "", async (page) => {
  for (const route of ["text", "text/0/99", "text/x/y", "text/1/0?class=none", "module", "module/zzzz", "class"]) {
    await page.goto("about:blank");
    await page.goto(`file://${folder}/report.html#${route}`);
    assert.equal(await page.locator("h1").textContent(), "Not found", route);
  }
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
    await openText(page, "bridge", "m2");
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 380), "one text");
    await page.locator(".mark").first().click();
    await page.locator(".panes").waitFor();
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 380), "two texts");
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
