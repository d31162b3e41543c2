// A component's whole text with its clones marked, alone or beside another copy of one class.
/* exported textView, copyLink, markedText */
/* global data, html, link, projectLink, badge, missing, omission, query, counted, quoted, projectName, textPane,
   twoPanes, marginOf, markStrip, slipsIn, causeDot, huesOf, componentName, linesOf, marksIn, marksOfCopy, linksBetween, otherCopies,
   facingComponent, textRoute, grouped, queueMicrotask */
"use strict";

/**
 * Leads to a copy in its whole text, beside another.
 * @type {(clone: CloneClass, index: number, content: Content) => Content}
 */
function copyLink(clone, index, content) {
  const { project, parts } = clone.copies[index];
  if (parts.length === 0) return content;
  const [component] = parts.reduce((best, part) => (part[1].length > best[1].length ? part : best));
  return link(textRoute(project, component, { class: clone.id, copy: index }), content);
}

/** @type {(project: number) => Element} */
const leftOutNotice = (project) =>
  html(
    "p",
    { class: "note" },
    "This text was left out to keep the page small. To see it, scan its project alone:",
    html(
      "pre",
      {},
      `evtclone scan --db alone.db ${quoted(data.projects[project].path.replace(/!\/.*/, ""))}\n`,
      "evtclone report --db alone.db -o alone.html",
    ),
  );

/**
 * Its marks lead to the text beside another copy. `chosen` is the copy that is being compared.
 * @type {(project: number, component: number, chosen?: {clone: CloneClass, copy: number, other: number}) =>
 *   PaneText & {marked: MarkedCopy[]}}
 */
function markedText(project, component, chosen) {
  const lines = linesOf(project, component);
  const marked = marksIn(project, component);
  const own = marked.find(({ clone, copy }) => clone === chosen?.clone && copy === chosen.copy);
  /** @type {(owner: MarkedCopy, line: number) => string} */
  const routeOf = (owner, line) =>
    textRoute(project, component, {
      class: owner.clone.id,
      copy: owner.copy,
      ...(chosen && owner === own ? { other: chosen.other } : {}),
      line,
    });
  const { margin, note } = marginOf(lines, marked, routeOf, own);
  const name = componentName(project, component);
  const slips = slipsIn(project, component, lines);
  return {
    name,
    lines,
    marked,
    margin,
    slips,
    notice: lines.length > 0 ? null : leftOutNotice(project),
    ...(!chosen && { note }),
  };
}

/**
 * Leads to the project's other texts.
 * @type {(project: number, component: number) => Content}
 */
function siblingChooser(project, component) {
  const names = data.projects[project].components.map(([name]) => name);
  if (names.length <= 8)
    return names.map((name, i) => (i === component ? html("b", {}, name) : link(textRoute(project, i), name)));
  const options = names.map((name, value) => html("option", { value }, name));
  const select = html("select", { id: "sibling", "aria-label": "Machine or context" }, options);
  select.value = String(component);
  select.onchange = () => (location.hash = textRoute(project, Number(select.value)));
  return select;
}

/** @type {(project: number, component: number) => Content} */
function singleText(project, component) {
  const text = markedText(project, component);
  const causes = [...grouped(text.marked, ({ clone }) => clone.cause)].map(([cause, copies]) => {
    const meaning = data.causes.find((row) => row.cause === cause)?.meaning ?? "";
    const classes = counted(new Set(copies.map(({ clone }) => clone)).size, "class");
    return [
      html("span", {}, causeDot(cause), html("b", {}, cause), ` (${classes})${meaning && `: ${meaning}`}`),
      markStrip(copies, text.lines.length, (line) => pane.show(line)),
    ];
  });
  const unmarked = text.lines.length > 0 ? "No class on this page holds a clause of this text." : text.name;
  /** @type {Pane} */
  const pane = textPane({ ...text, title: causes.length > 0 ? html("div", { class: "key" }, causes) : unmarked });
  queueMicrotask(() => pane.show(Number(query().get("line") ?? -1)));
  return [
    html("h1", {}, `${data.projects[project].components[component][1] ? "Machine" : "Context"} ${text.name}`),
    html(
      "p",
      { class: "siblings" },
      html("span", {}, "In ", projectLink(project), ":"),
      siblingChooser(project, component),
    ),
    pane.element,
    causes.length > 0
      ? html(
          "p",
          { class: "muted" },
          "Choose a mark or its title to see the other copy. Numbers are lines of the file.",
        )
      : null,
    text.lines.length > 0 ? omission("classes") : omission("texts"),
  ];
}

/**
 * The hues of the names that differ between two copies, as in the class's own view. A name that stands for several
 * symbols, such as the parameters of two events, has one only if all of them are renamed.
 * @type {(clone: CloneClass, own: number, other: number) => Map<string, number>}
 */
function renamedNames(clone, own, other) {
  if (!clone.members[own] || !clone.members[other]) return new Map();
  const [names, theirs] = [clone.members[own].names, clone.members[other].names];
  const kept = new Set(names.filter((name, symbol) => name === theirs[symbol]));
  const renamed = [...huesOf(clone)].filter(([symbol]) => names[symbol] && theirs[symbol] && !kept.has(names[symbol]));
  return new Map(renamed.map(([symbol, hue]) => [names[symbol], hue]));
}

/**
 * One side of a comparison.
 * @type {(clone: CloneClass, own: number, other: number, component: number) => PaneText}
 */
function comparedText(clone, own, other, component) {
  const copy = clone.copies[own];
  const text = markedText(copy.project, component, { clone, copy: own, other });
  const marks = marksOfCopy(copy, component);
  const theirs = new Set(marksOfCopy(clone.copies[other]).map(([, position]) => position));
  const isKnown = clone.copies[other].parts.every(([, numbers]) => numbers.length > 0);
  const differs = (/** @type {Mark} */ [, position]) =>
    position < 0 || (clone.type === "near" && isKnown && !theirs.has(position));
  const hues = renamedNames(clone, own, other);
  const held = new Set(marks.map(([line]) => line));
  const copies = clone.members[own]?.copies ?? 1;
  return {
    ...text,
    title: [
      html("b", {}, link(textRoute(copy.project, component), text.name)),
      " in ",
      projectLink(copy.project),
      copies > 1 ? [" ", badge(`${copies} equal copies`, "")] : null,
      copy.unlisted ? [" ", badge("not counted here", "")] : null,
    ],
    differing: new Set(marks.filter(differs).map(([line]) => line)),
    ...(hues.size > 0 && {
      hues: (line) => (held.has(line) || text.lines[line].keyword.endsWith("event") ? hues : undefined),
    }),
  };
}

/** @type {(clone: CloneClass, index: number, from: number) => string} */
function copyName(clone, index, from) {
  const { project, parts } = clone.copies[index];
  if (clone.unit === "project") return projectName(project);
  const [component, marks] = parts[0];
  const lines = linesOf(project, component);
  const event = lines.findLast((line, i) => i <= marks[marks.length - 2] && line.keyword.endsWith("event"));
  const within =
    clone.unit === "event" || clone.unit === "fragment" ? (clone.members[index]?.title ?? event?.body) : "";
  const place = [project === from ? "" : projectName(project), componentName(project, component)];
  return [...place, within && within.length < 60 ? within : ""].filter(Boolean).join(" · ");
}

/** @type {(clone: CloneClass, others: number[], other: number, from: number, routeTo: (other: number) => string) => Content} */
function copyStepper(clone, others, other, from, routeTo) {
  const at = others.indexOf(other);
  const absent = clone.count - clone.copies.filter((copy) => !copy.echo).length;
  const rest = absent > 0 ? html("span", { class: "muted" }, `${absent} more in texts that were left out`) : null;
  if (others.length < 2) return rest;
  /** @type {(title: string, key: string, by: number) => Element} */
  function step(title, key, by) {
    const href = `#${routeTo(others[(at + by + others.length) % others.length])}`;
    const attributes = { id: `copy-step${by}`, class: "button", href, "aria-keyshortcuts": key };
    return html("a", attributes, title, " ", html("kbd", {}, key));
  }
  const options = others.map((value, i) =>
    html("option", { value }, `${i + 1} of ${others.length}: ${copyName(clone, value, from)}`),
  );
  const select = html("select", { id: "other-copy", "aria-label": "Other copy" }, options);
  select.value = String(other);
  select.onchange = () => (location.hash = routeTo(Number(select.value)));
  return [step("Previous copy", "[", -1), select, step("Next copy", "]", 1), rest];
}

/** @type {(project: number, component: number, clone: CloneClass, own: number) => Content} */
function textBesideCopy(project, component, clone, own) {
  const line = Number(query().get("line") ?? -1);
  const marks = marksOfCopy(clone.copies[own], component);
  const others = otherCopies(clone, own);
  const atLine = marks.filter((mark) => mark[0] === line);
  const other =
    others.find((index) => String(index) === query().get("other")) ??
    others.find((index) => linksBetween(atLine, marksOfCopy(clone.copies[index])).length > 0) ??
    others.at(0);
  if (other === undefined) return singleText(project, component);
  const name = componentName(project, component);
  const facing = facingComponent(clone.copies[other], marks, line, name);
  const links = linksBetween(marks, marksOfCopy(clone.copies[other], facing));
  /** @type {(index: number) => string} */
  const routeTo = (index) => textRoute(project, component, { class: clone.id, copy: own, other: index, line });
  const alone = `#${textRoute(project, component, { line })}`;
  const start = line < 0 && links.length === 0 ? (marks[0]?.[0] ?? -1) : line;
  return [
    html("h1", { class: "compact" }, link(`class/${clone.id}`, clone.title)),
    html(
      "div",
      { class: "controls" },
      html("span", {}, causeDot(clone.cause), clone.cause),
      html("a", { class: "button", href: alone, "aria-keyshortcuts": "Escape" }, "One text ", html("kbd", {}, "Esc")),
      copyStepper(clone, others, other, project, routeTo),
    ),
    twoPanes(comparedText(clone, own, other, component), comparedText(clone, other, own, facing), links, start),
  ];
}

/** @type {(projectPart: string, componentPart: string) => Content} */
function textView(projectPart, componentPart) {
  const [project, component] = [Number(projectPart), Number(componentPart)];
  if (!data.projects[project]?.components[component]) return missing("machine or context");
  if (!query().has("class")) return singleText(project, component);
  const clone = data.classes.find(({ id }) => id === query().get("class"));
  const own = Number(query().get("copy"));
  const copy = clone?.copies[own];
  if (!clone || copy?.project !== project || !copy.parts.some(([part]) => part === component)) return missing("copy");
  return textBesideCopy(project, component, clone, own);
}
