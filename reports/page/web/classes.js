// The list of clone classes, and one class with its members side by side.
/* exported classesView, classView, classTable, slipTable, huesOf */
/* global data, html, link, projectLink, badge, card, table, listing, omission, missing, projectName, counted, percent,
   words, grouped, coloured, copyLink, withId */
"use strict";

const roleNames = ["axiom", "invariant", "variant", "guard", "witness", "action"];

/** @type {(member: Member, line: Line) => string} */
const textOf = (member, line) => line[3].map((span) => (typeof span === "number" ? member.names[span] : span)).join("");

/** @type {(clone: CloneClass) => Content} */
function remedy(clone) {
  const advice = data.advice[data.classes.indexOf(clone)];
  if (!advice.command) return null;
  const project = clone.projects.find((id) => data.modules.some((m) => m.id === advice.module && m.project === id));
  const text = project === undefined ? advice.remedy : link(`module/${project}/${advice.module}`, advice.remedy);
  return html("p", {}, "Remedy: ", text, ". Next: ", html("code", {}, advice.command));
}

/** @type {(clone: CloneClass) => Content} */
function classSummary(clone) {
  const [first] = clone.members;
  const others = clone.projects.length > 1 ? ` and ${counted(clone.projects.length - 1, "other project")}` : "";
  return [link(`class/${clone.id}`, clone.title), html("div", { class: "muted" }, projectName(first.project), others)];
}

/** @type {Column<CloneClass>[]} */
const classColumns = [
  { title: "Rank", key: (clone) => clone.rank },
  { title: "What", cell: classSummary },
  { title: "Cause", key: (clone) => clone.cause },
  {
    title: "Kind",
    key: (clone) => clone.type + clone.unit,
    cell: (clone) => html("span", { class: "nowrap" }, badge(clone.type), " ", clone.unit),
  },
  { title: "Clauses", key: (clone) => clone.size },
  { title: "Members", key: (clone) => clone.count },
  { title: "Duplicated", key: (clone) => clone.duplicated },
];

/** @type {(classes: CloneClass[]) => Element} */
const classTable = (classes) => table(classes, classColumns, 15);

/** @type {(slips: Slip[]) => Element} */
const slipTable = (slips) =>
  table(
    slips,
    [
      {
        title: "Where",
        cell: (slip) => [`${slip.event} ${slip.label}`, html("div", { class: "muted" }, `${slip.file}:${slip.line}`)],
      },
      { title: "Clause", cell: (slip) => html("code", {}, slip.formula) },
      { title: "Written", cell: (slip) => html("code", { class: "slip" }, slip.written) },
      { title: "Probably meant", cell: (slip) => html("code", {}, slip.meant) },
    ],
    8,
  );

/** @type {() => Content} */
function classesView() {
  /** @type {(member: Member) => string} */
  const searchable = (member) =>
    [
      member.file,
      member.title,
      ...member.names,
      ...member.lines.map((line) => `${line[2]} ${textOf(member, line)}`),
    ].join(" ");
  return [
    html("h1", {}, "Clone classes"),
    omission("classes"),
    listing({
      rows: data.classes,
      columns: classColumns,
      text: (clone) =>
        [clone.id, clone.title, ...clone.projects.map(projectName), ...clone.members.map(searchable)].join(" "),
      filters: [
        { name: "cause", of: (clone) => clone.cause },
        { name: "type", of: (clone) => clone.type },
        { name: "unit", of: (clone) => clone.unit },
        { name: "relation", of: (clone) => clone.relation },
      ],
    }),
  ];
}

/**
 * The symbols that members name differently, each with a hue of its own. The hues run from green to violet, since red
 * is for slips and amber for differences.
 * @type {(clone: CloneClass) => Map<number, number>}
 */
function huesOf(clone) {
  const [green, violet, blue, goldenRatio] = [80, 280, 210, 0.618];
  const hueAt = (/** @type {number} */ i) =>
    Math.round(green + ((blue - green + i * goldenRatio * (violet - green)) % (violet - green)));
  const isRenamed = (/** @type {number} */ i) =>
    new Set(clone.members.map((member) => member.names[i]).filter(Boolean)).size > 1;
  return new Map([...clone.kinds.keys()].filter(isRenamed).map((symbol, i) => [symbol, hueAt(i)]));
}

/**
 * The rows of the side-by-side table. Matching clauses share a row; one that matches nothing joins the others of its
 * event and role, or else goes to the end.
 * @type {(clone: CloneClass) => (Line | undefined)[][]}
 */
function alignedRows(clone) {
  /** @type {(Line | undefined)[][]} */
  const rows = [];
  // Each clause of the first member has a position, even if no other member has its counterpart.
  const matched = new Set(clone.members.slice(1).flatMap((member) => member.lines.map((line) => line[4])));
  if (clone.type === "near") for (const line of clone.members[0].lines) if (!matched.has(line[4])) line[4] = -1;
  clone.members.forEach((member, column) => {
    const byMatch = grouped(member.lines, (line) => line[4] >= 0);
    for (const line of column === 0 ? member.lines : [...(byMatch.get(true) ?? []), ...(byMatch.get(false) ?? [])]) {
      const suits = (/** @type {Line | undefined} */ other) => other?.[4] === line[4] && other[1] === line[1];
      let row = rows.find((other) => !other[column] && other.some(suits));
      if (!row) {
        const after = rows.findLastIndex((other) => other[column]?.[0] === line[0] && other[column][1] <= line[1]);
        row = clone.members.map(() => undefined);
        rows.splice(after < 0 ? rows.length : after + 1, 0, row);
      }
      row[column] = line;
    }
  });
  return rows;
}

/** @type {(clone: CloneClass, hues: Map<number, number>) => Element} */
function sideBySide(clone, hues) {
  const heads = clone.members.map((member, i) =>
    html(
      "th",
      { scope: "col" },
      copyLink(clone, i, member.file ? `${member.file}:${member.line}` : "project"),
      clone.type === "near" && member !== clone.members[0]
        ? [" ", badge(`${percent(member.similarity)} similar`, "near")]
        : null,
      member.copies > 1 ? [" ", badge(`${member.copies} equal copies`, "")] : null,
      !member.listed ? [" ", badge("not counted here", "")] : null,
      html("div", { class: "muted" }, projectLink(member.project)),
    ),
  );
  const sections = clone.members.map(() => "");
  const rows = alignedRows(clone).map((row) => {
    const titles = row.map((line, i) => {
      const title = line ? line[0] : sections[i];
      if (title === sections[i]) return "";
      sections[i] = title;
      const symbol = clone.members[i].names.findIndex(
        (name, k) => `event ${name}` === title && clone.kinds[k] === "event",
      );
      return coloured(title, hues.get(symbol));
    });
    const cells = row.map((line, i) => {
      if (!line) return html("td");
      const [, role, label, spans, position, slip] = line;
      const formula = spans.map((span) =>
        typeof span === "number" ? coloured(clone.members[i].names[span], hues.get(span)) : span,
      );
      const mark = slip ? "slip" : position < 0 ? "differs" : "";
      return html(
        "td",
        { class: mark, title: roleNames[role] },
        html(
          "div",
          { class: "clause" },
          html("span", { class: "muted" }, label.replace(/^@?/, "@")),
          html("span", {}, formula),
        ),
      );
    });
    return [
      titles.some(Boolean)
        ? html(
            "tr",
            { class: "section" },
            titles.map((title) => html("td", {}, title)),
          )
        : null,
      html("tr", {}, cells),
    ];
  });
  const style = `min-width: ${clone.members.length * 21}rem`;
  return html(
    "div",
    { class: "scroll" },
    html("table", { class: "members", style }, html("thead", {}, html("tr", {}, heads)), html("tbody", {}, rows)),
  );
}

/** @type {(clone: CloneClass, hues: Map<number, number>) => Element} */
function morphismTable(clone, hues) {
  const symbols = [...clone.kinds.keys()].sort((a, b) => Number(hues.has(b)) - Number(hues.has(a)));
  /** @type {Column<number>[]} */
  const members = clone.members.map((member) => ({
    title: member.file ? `${member.file}:${member.line}` : projectName(member.project),
    cell: (symbol) => html("code", {}, coloured(member.names[symbol], hues.get(symbol)) || "–"),
  }));
  return table(symbols, [{ title: "Kind", cell: (symbol) => clone.kinds[symbol] }, ...members], 25);
}

/** @type {(file: string, event: string) => string} */
const placeName = (file, event) => `${file.replace(/.*\//, "")} · ${event || "invariants"}`;

/** @type {Column<Echo>[]} */
const echoColumns = [
  { title: "Where", cell: (echo) => `${placeName(echo.file, echo.event)} @${echo.label}` },
  { title: "Clause", cell: (echo) => html("code", {}, echo.text) },
  { title: "From", cell: (echo) => placeName(echo.original_file, echo.original_event) },
];

/** @type {(id: string) => Content} */
function classView(id) {
  const found = withId(data.classes, id ?? "");
  if (found.length === 0) return missing("class");
  if (found.length > 1) return [html("h1", {}, `Classes whose id starts with ${id}`), classTable(found)];
  const [clone] = found;
  const hues = huesOf(clone);
  const slips = clone.members.flatMap((member) => member.slips);
  const hasLines = clone.members.some((member) => member.lines.length > 0);
  const isCut = clone.count > clone.members.length || clone.members.some((member) => member.lines.length < member.size);
  const legend = [
    coloured("renamed", 210),
    " ",
    html("span", { class: "differs" }, "differs"),
    " ",
    html("span", { class: "slip" }, "possible slip"),
  ];
  return [
    html("h1", {}, clone.title),
    html(
      "p",
      {},
      badge(clone.cause, ""),
      " ",
      badge(clone.type),
      " ",
      badge(clone.unit, ""),
      " ",
      badge(words(clone.relation), ""),
      clone.folded ? [" ", badge(`folded: ${clone.folded}`, "")] : null,
    ),
    html(
      "p",
      {},
      `${counted(clone.size, "clause")} in ${counted(clone.count, "place")}; ${counted(clone.duplicated, "clause")} duplicated.`,
    ),
    remedy(clone),
    html(
      "p",
      {},
      copyLink(clone, clone.cause === "restated" ? 1 : 0, "See the copies side by side in their whole texts"),
    ),
    isCut
      ? html(
          "p",
          { class: "note" },
          "Only part of this class is here. See all of it with ",
          html("code", {}, `evtclone show ${clone.id} --all${data.databaseFlag}`),
        )
      : null,
    hasLines ? card("Members", sideBySide(clone, hues), html("p", { class: "legend" }, legend)) : null,
    clone.echoes.length > 0 ? card("Also restated", table(clone.echoes, echoColumns, 10)) : null,
    slips.length > 0 ? card("Possible copy-paste slips", slipTable(slips)) : null,
    clone.kinds.length > 0 ? card("Morphisms", morphismTable(clone, hues)) : null,
    card("Projects", table(clone.projects, [{ title: "Project", cell: projectLink }], 10)),
  ];
}
