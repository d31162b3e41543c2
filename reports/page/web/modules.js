// The list of suggested modules, and one module with its hosts before and after.
/* exported modulesView, moduleView, moduleColumns */
/* global data, html, link, projectLink, badge, card, figures, table, listing, omission, missing, projectName, counted,
   withId, grouped, classTable */
"use strict";

/** Projects that have a module with the same text share its id. */
const modulesById = grouped(data.modules, (module) => module.id);

/** @type {(module: Module) => string} */
const moduleRoute = (module) =>
  modulesById.get(module.id)?.[0] === module ? `module/${module.id}` : `module/${module.project}/${module.id}`;

/** @type {Column<Module>[]} */
const moduleColumns = [
  {
    title: "Module",
    key: (module) => module.name,
    cell: (module) => link(moduleRoute(module), module.name),
  },
  { title: "Id", cell: (module) => html("code", {}, module.id) },
  { title: "Project", key: (module) => projectName(module.project) },
  { title: "Kind", key: (module) => module.kind },
  { title: "Parameters", key: (module) => module.parameters.length },
  { title: "Instances", key: (module) => module.count },
  { title: "Tokens saved", key: (module) => module.saving },
];

/** @type {(savings: Savings) => Element} */
function savingFigures({ before, extended, modules, events }) {
  /** @type {(tokens: number) => string} */
  const share = (tokens) => `${((100 * tokens) / Math.max(before, 1)).toFixed(1)}%`;
  const definitions = data.modules.filter(({ kind }) => kind === "definition").length;
  return figures([
    [share(extended + modules), `shorter than ${counted(before, "token")}`],
    [share(extended), `by not restating: ${counted(events, "event")} extended`],
    [
      share(modules),
      `by ${counted(data.modules.length - definitions, "module")} and ${counted(definitions, "definition")}`,
    ],
  ]);
}

/** @type {() => Content} */
const modulesView = () => [
  html("h1", {}, "Modules"),
  html(
    "p",
    {},
    "Each was verified: the rewritten project, read back from its text, has the same sentences as the original.",
  ),
  savingFigures(data.savings),
  omission("modules"),
  listing({
    rows: [...data.modules].sort((a, b) => b.saving - a.saving),
    columns: moduleColumns,
    text: (module) => `${module.id} ${projectName(module.project)} ${module.text}`,
  }),
];

/**
 * A text in the .evt notation, with the lines that `other` lacks marked.
 * @type {(text: string, other?: string, mark?: string) => Element}
 */
function specification(text, other = text, mark = "") {
  const keywords =
    /(%%.*|\b(?:spec|def|new|given|sorts|ops|vars|events?|any|open|words|uses?|extended|without|when|witness|thenAct|then|and|with|hide|via|fit|variant|end)\b)/;
  /** @type {Map<string, number>} */
  const spare = new Map();
  /** @type {(line: string) => string} */
  const key = (line) => line.replace(/^\s*(when|thenAct)?\s*/, "");
  for (const line of other.split("\n")) spare.set(key(line), (spare.get(key(line)) ?? 0) + 1);
  const lines = text
    .trimEnd()
    .split("\n")
    .map((line) => {
      const left = spare.get(key(line)) ?? 0;
      spare.set(key(line), left - 1);
      const parts = line
        .split(keywords)
        .map((part, i) => (i % 2 ? html("span", { class: part.startsWith("%%") ? "muted" : "keyword" }, part) : part));
      return html("span", { class: `line ${left > 0 ? "" : mark}` }, parts, "\n");
    });
  return html("pre", { tabindex: 0 }, lines);
}

/** @type {(module: Module) => Element} */
function moduleActions(module) {
  const copy = html("button", { type: "button" }, "Copy");
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(module.text);
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "The browser refused; please download it";
    }
  };
  const href = `data:text/plain;charset=utf-8,${encodeURIComponent(module.text)}`;
  const download = `${module.name.replace(/[^\p{L}\p{N}_]/gu, "_")}.evt`;
  return html("div", { class: "controls" }, copy, html("a", { class: "button", href, download }, "Download"));
}

/**
 * The address ends with an id or the start of one, and may name a project before it.
 * @type {(...parts: string[]) => Content}
 */
function moduleView(...parts) {
  const id = parts.at(-1) ?? "";
  const found = withId(data.modules, id).filter(({ project }) => parts.length < 2 || project === Number(parts[0]));
  if (found.length === 0) return [missing("module"), omission("modules")];
  if (found.some((other) => other.id !== found[0].id))
    return [html("h1", {}, `Modules whose id starts with ${id}`), table(found, moduleColumns)];
  const [module] = found;
  const elsewhere = modulesById.get(module.id)?.filter((other) => other !== module) ?? [];
  const removed = data.classes.filter(
    (clone, i) => data.advice[i].module === module.id && clone.projects.includes(module.project),
  );
  const comparisons = module.changes.map(({ component, before, after }, i) =>
    html(
      "details",
      i === 0 ? { open: "" } : {},
      html("summary", {}, component),
      html(
        "div",
        { class: "halves" },
        html("div", {}, html("h3", {}, "Before"), specification(before, after, "removed")),
        html("div", {}, html("h3", {}, "After"), specification(after, before, "added")),
      ),
    ),
  );
  return [
    html("h1", {}, `${module.name} `, badge("✓ verified", "exact")),
    html(
      "p",
      {},
      `Saves ${counted(module.saving, "token")} in `,
      projectLink(module.project),
      `, with ${counted(module.count, "instance")}. Its id is `,
      html("code", {}, module.id),
      ".",
    ),
    card(module.kind === "definition" ? "Definition" : "Module", specification(module.text), moduleActions(module)),
    card(
      "Instances",
      table(module.instances, [
        { title: "In", cell: (use) => html("span", { class: "nowrap" }, use.component) },
        { title: "Instance", cell: (use) => html("code", {}, use.text) },
      ]),
      module.count > module.instances.length
        ? html(
            "p",
            { class: "note" },
            `${module.count - module.instances.length} more are in the output of evtclone suggest.`,
          )
        : null,
    ),
    removed.length > 0 ? card("The classes that it removes", classTable(removed)) : null,
    card(
      "What changes in its hosts",
      comparisons,
      module.hosts > comparisons.length
        ? html(
            "p",
            { class: "note" },
            `evtclone show ${module.id} --all${data.databaseFlag} shows all ${module.hosts} hosts.`,
          )
        : null,
    ),
    elsewhere.length > 0 ? card("The same module elsewhere", table(elsewhere, moduleColumns, 10)) : null,
  ];
}
