// The parts that views are built from. Text only ever enters the page as text nodes, so a model cannot inject markup.
/* exported html, svg, link, projectLink, badge, card, figures, bars, omission, table, listing, query, missing,
   coloured */
/* global data, number, words, projectName, withId, HTMLElement */
"use strict";

/** Rare operators that this machine has no font for, with their ASCII spellings. */
const undrawable = (() => {
  /** @type {(character: string) => string} */
  function drawn(character) {
    const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
    canvas.getContext("2d")?.fillText(character, 2, 12);
    return canvas.toDataURL();
  }
  const spellings = { "⩤": "<<|", "⩥": "|>>", "⤔": ">+>", "⤀": "+>>", "⤖": ">->>", "⦂": " oftype " };
  return Object.entries(spellings).filter(([operator]) => drawn(operator) === drawn("\u0378"));
})();

/** Where a long path or formula may wrap although it has no space: after a slash, a comma or a connective. */
const wrapPoints = /(?<=\S{3}[/,∧∨⇒⇔↦∪∩·∣×→↔])(?![\s/]|\d{3}|$)/;

/** @type {(element: Element, text: string) => void} */
function appendText(element, text) {
  const drawable = undrawable.reduce((result, [from, to]) => result.replaceAll(from, to), text);
  const canWrap = element instanceof HTMLElement && element.localName !== "option";
  (canWrap ? drawable.split(wrapPoints) : [drawable]).forEach((piece, i) =>
    i === 0 ? element.append(piece) : element.append(document.createElement("wbr"), piece),
  );
}

/** @type {(element: Element, content: Content) => void} */
function append(element, content) {
  if (Array.isArray(content)) content.forEach((part) => append(element, part));
  else if (typeof content === "string") appendText(element, content);
  else if (content !== null) element.append(typeof content === "number" ? number(content) : content);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 * @param {Content} content
 * @returns {E}
 */
function filled(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  append(element, content);
  return element;
}

/**
 * @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Record<string, string | number>,
 *   ...content: Content[]) => HTMLElementTagNameMap[K]}
 */
const html = (tag, attributes = {}, ...content) => filled(document.createElement(tag), attributes, content);
/** @type {(tag: string, attributes: Record<string, string | number>, ...content: Content[]) => Element} */
const svg = (tag, attributes, ...content) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

/** @type {(route: string, ...content: Content[]) => Element} */
const link = (route, ...content) => html("a", { href: `#${route}` }, content);
/** @type {(project: number) => Element} */
const projectLink = (project) => link(`project/${project}`, projectName(project));
/** @type {(text: string, kind?: string) => Element} */
const badge = (text, kind = text) => html("span", { class: `badge ${kind}` }, text);
/** @type {(name: string, hue: number | undefined) => Content} */
const coloured = (name, hue) =>
  hue === undefined || !name ? name : html("span", { class: "symbol", style: `--hue: ${hue}` }, name);
/** @type {(title: string, ...content: Content[]) => Element} */
const card = (title, ...content) => html("section", { class: "card" }, html("h2", {}, title), content);
/** @type {(topic: string) => Content} */
const omission = (topic) => (data.omitted[topic] ? html("p", { class: "note" }, data.omitted[topic]) : null);
/** @type {(what: string) => Content} */
const missing = (what) => [html("h1", {}, "Not found"), html("p", {}, `This report has no such ${what}.`)];

/** @type {(items: [value: Content, label: string][]) => Element} */
const figures = (items) =>
  html(
    "div",
    { class: "figures" },
    items.map(([value, label]) => html("div", { class: "card" }, html("b", {}, value), label)),
  );

/** @type {(items: [label: Content, value: number][]) => Element} */
function bars(items) {
  const largest = Math.max(1, ...items.map(([, value]) => value));
  const rows = items.map(([label, value]) => [
    html("span", {}, label),
    html("span", {}, html("i", { style: `width: ${(100 * value) / largest}%` })),
    html("span", { class: "number" }, value),
  ]);
  return items.length > 0 ? html("div", { class: "bars" }, rows) : html("p", { class: "muted" }, "None.");
}

/**
 * The state of the current view, which is part of its link.
 * @type {() => URLSearchParams}
 */
const query = () => new URLSearchParams(location.hash.split("?")[1] ?? "");

/** @type {(name: string, value: string) => void} */
function remember(name, value) {
  const state = query();
  if (value) state.set(name, value);
  else state.delete(name);
  history.replaceState(null, "", `${location.hash.split("?")[0]}?${state}`);
}

/**
 * A table that sorts by its headings, and shows its rows a page at a time.
 * @template Row
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 * @param {number} page
 * @returns {Element}
 */
function table(rows, columns, page = 50) {
  if (rows.length === 0) return html("p", { class: "muted" }, "None.");
  const sorted = [...rows];
  const isNumber = columns.map((column) => typeof column.key?.(rows[0]) === "number");
  const body = html("tbody");
  const more = html("button", { type: "button", class: "more" });

  function showMore() {
    for (const row of sorted.slice(body.rows.length, body.rows.length + page)) {
      const cells = columns.map(({ cell, key }, i) =>
        html("td", { class: isNumber[i] ? "number" : "" }, (cell ?? key)?.(row) ?? null),
      );
      body.append(html("tr", {}, cells));
    }
    more.hidden = body.rows.length === rows.length;
    more.textContent = `Show more (${number(body.rows.length)} of ${number(rows.length)})`;
  }

  const headings = columns.map(({ title, key }, i) => {
    const heading = html("th", { scope: "col", class: isNumber[i] ? "number" : "" });
    if (!key) return filled(heading, {}, title);
    const button = html("button", { type: "button" }, title);
    button.onclick = () => {
      const order = heading.getAttribute("aria-sort");
      const sign = order === "ascending" || (!order && isNumber[i]) ? -1 : 1;
      sorted.sort((a, b) => sign * (Number(key(a) > key(b)) - Number(key(a) < key(b))));
      heading.parentElement?.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.replaceChildren();
      showMore();
    };
    return filled(heading, {}, button);
  });
  more.onclick = showMore;
  showMore();
  return html(
    "div",
    {},
    html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, headings)), body)),
    more,
  );
}

/**
 * The one module or class whose id starts with this.
 * @type {(prefix: string) => {id: string, route: string, title: string} | undefined}
 */
function targetOfId(prefix) {
  const targets = [
    ...withId(data.modules, prefix).map(({ id, name }) => ({ id, route: `module/${id}`, title: `module ${name}` })),
    ...withId(data.classes, prefix).map(({ id, title }) => ({ id, route: `class/${id}`, title })),
  ];
  return targets.every(({ route }) => route === targets[0].route) ? targets[0] : undefined;
}

/**
 * Lets a search box open an id: a whole one at once, and the start of one on Enter, since that may be a word too.
 * @type {(search: HTMLInputElement) => Element}
 */
function idShortcut(search) {
  const offer = html("span");
  const target = () => targetOfId(search.value.trim());
  function update() {
    const found = target();
    offer.replaceChildren(found ? link(found.route, `Open ${found.title} `, html("kbd", {}, "Enter")) : "");
  }
  search.addEventListener("input", () => {
    update();
    if (target()?.id === search.value.trim().toLowerCase()) offer.querySelector("a")?.click();
  });
  search.onkeydown = (event) => void (event.key === "Enter" && offer.querySelector("a")?.click());
  update();
  return offer;
}

/**
 * A table with a search box and filters.
 * @template Row
 * @param {Listing<Row>} options
 * @returns {Content}
 */
function listing({ rows, columns, text, filters = [] }) {
  const search = html("input", { type: "search", name: "q", placeholder: "Search (press /)", "aria-label": "Search" });
  const selects = filters.map(({ name, of }) => {
    const options = [...new Set(rows.map(of))].sort().map((value) => html("option", { value }, words(value)));
    return html("select", { name, "aria-label": name }, html("option", { value: "" }, `Any ${name}`), options);
  });
  const count = html("span", { class: "muted", role: "status" });
  const result = html("div", { class: "card" });
  /** @type {string[]} */
  const texts = [];

  function update() {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = rows.filter(
      (row, i) =>
        filters.every(({ of }, k) => !selects[k].value || of(row) === selects[k].value) &&
        terms.every((term) => (texts[i] ??= text(row).toLowerCase()).includes(term)),
    );
    count.textContent = `${number(found.length)} of ${number(rows.length)}`;
    result.replaceChildren(table(found, columns));
  }

  for (const control of [search, ...selects]) {
    control.value = query().get(control.name) ?? "";
    control.oninput = () => {
      remember(control.name, control.value);
      update();
    };
  }
  update();
  return [html("div", { class: "controls" }, search, idShortcut(search), selects, count), result];
}
