// Pairs of projects: their table, and one pair with its evidence and its texts side by side.
/* exported pairTable, pairView */
/* global data, html, link, projectLink, card, figures, table, omission, missing, classTable, percent, counted, quoted,
   number, query, markedText, twoPanes, componentName, linesOf, textRoute */
"use strict";

/** @type {(pairs: Pair[]) => Element} */
const pairTable = (pairs) =>
  table(
    pairs,
    [
      {
        title: "Copied",
        key: (pair) => pair.copied,
        cell: (pair) => link(`pair/${pair.first}/${pair.second}`, percent(pair.copied)),
      },
      { title: "Similarity", key: (pair) => pair.similarity, cell: (pair) => percent(pair.similarity) },
      { title: "Next", key: (pair) => pair.nextCopied, cell: (pair) => percent(pair.nextCopied) },
      { title: "Project", cell: (pair) => projectLink(pair.first) },
      { title: "Other project", cell: (pair) => projectLink(pair.second) },
    ],
    10,
  );

/** @type {(pair: Pair, part: number, line?: number) => string} */
const partRoute = (pair, part, line) =>
  `pair/${pair.first}/${pair.second}?part=${part}${line === undefined ? "" : `&line=${line}`}`;

/** @type {(pair: Pair, part: PairPart, side: number) => PaneText} */
function pairedText(pair, part, side) {
  const [project, component] = [side === 0 ? pair.first : pair.second, part.components[side]];
  const text = markedText(project, component);
  // From green to violet: red is for slips.
  const hues = new Map(part.renamed.map((names, i) => [names[side], 90 + ((i * 77) % 200)]));
  return {
    ...text,
    margin: () => null,
    note: () => null,
    title: [html("b", {}, link(textRoute(project, component), text.name)), " in ", projectLink(project)],
    ...(hues.size > 0 && { hues: () => hues }),
  };
}

/** @type {(pair: Pair, detail: PairDetail) => Content} */
function pairPanes(pair, { parts, evidence }) {
  const index = parts[Number(query().get("part"))] ? Number(query().get("part")) : 0;
  const part = parts[index];
  if (!part) return null;
  const options = parts.map(({ components: [ours, theirs], matched, larger }, value) => {
    const names = `${componentName(pair.first, ours)} and ${componentName(pair.second, theirs)}`;
    return html("option", { value }, `${value + 1} of ${parts.length}: ${names}, ${matched} of ${larger} clauses`);
  });
  const select = html("select", { id: "pair-part", "aria-label": "Components" }, options);
  select.value = String(index);
  select.onchange = () => (location.hash = partRoute(pair, Number(select.value)));
  const summary = evidence.map(({ noun, count }) => counted(count, noun)).join(", ");
  return [
    html("div", { class: "controls" }, select, summary ? html("span", {}, `Below the texts: ${summary}.`) : null),
    twoPanes(pairedText(pair, part, 0), pairedText(pair, part, 1), part.links, Number(query().get("line") ?? -1)),
  ];
}

/** @type {(pair: Pair, detail: PairDetail) => Content} */
function evidenceCards(pair, { parts, evidence }) {
  /** @type {(example: Evidence, side: number) => Content} */
  function cell({ places }, side) {
    const index = parts.findIndex(({ files }) => files[0] === places[0].file && files[1] === places[1].file);
    const lines = index < 0 ? [] : linesOf(pair.first, parts[index].components[0]);
    const line = lines.findIndex(({ fileLine }) => fileLine >= places[0].line);
    const place = `${places[side].file}:${places[side].line}`;
    return [
      html("code", {}, places[side].text),
      html("div", { class: "muted" }, line < 0 ? place : link(partRoute(pair, index, line), place)),
    ];
  }
  /** @type {(example: Evidence) => Content} */
  const remark = ({ remark, holders }) =>
    remark || (holders > 2 ? `in ${counted(holders - 2, "other project")}` : holders > 0 ? "in no other project" : "");
  return evidence.map(({ noun, count, examples }) =>
    card(
      counted(count, noun) + (count > examples.length ? ", such as" : ""),
      table(examples, [
        { title: "In the first", cell: (example) => cell(example, 0) },
        { title: "In the second", cell: (example) => cell(example, 1) },
        { title: "Note", cell: remark },
      ]),
    ),
  );
}

/** @type {(first: string, second: string) => Content} */
function pairView(first, second) {
  const [a, b] = [Number(first), Number(second)].sort((x, y) => x - y);
  const index = data.pairs.findIndex((other) => other.first === a && other.second === b);
  if (index < 0) return missing("pair");
  const [pair, detail] = [data.pairs[index], data.pairDetails.at(index)];
  const shared = data.classes.filter((clone) => clone.projects.includes(a) && clone.projects.includes(b));
  const paths = [a, b].map((project) => quoted(data.projects[project].path)).join(" ");
  const clauses = `${number(pair.shared)} of the smaller project's ${counted(pair.smaller, "telling clause")}`;
  /** @type {[Content, string][]} */
  const standing = [
    [pair.next < 0 ? "0%" : link(`project/${pair.next}`, percent(pair.nextCopied)), "with the closest third project"],
    [percent(data.usualCopied), "in the usual pair"],
  ];
  return [
    html("h1", { class: "compact" }, projectLink(a), " and ", projectLink(b)),
    figures([
      [percent(pair.copied), `copied: ${clauses}`],
      [percent(pair.similarity), "similarity: of all the larger one's clauses"],
      ...(data.projects.length > 2 ? standing : []),
    ]),
    detail ? [pairPanes(pair, detail), evidenceCards(pair, detail)] : omission("pairs' texts and evidence"),
    card("Shared classes", classTable(shared.sort((x, y) => y.size - x.size)), omission("classes")),
    html("p", {}, "In the terminal: ", html("code", {}, `evtclone compare ${paths}${data.databaseFlag}`)),
  ];
}
