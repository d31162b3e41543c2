// The two drawings: the similarity map of the corpus, and the graph of one project's components.
/* exported clusters, similarityMatrix, similarityLegend, componentGraph */
/* global data, html, svg, projectName, percent, share, grouped, textRoute */
"use strict";

/**
 * Groups of projects that pairs of at least this much copied connect, largest first.
 * @type {(least: number) => number[][]}
 */
function clusters(least) {
  /** @type {number[][]} */
  const of = data.projects.map((_, project) => [project]);
  // Joining the closest pairs first keeps close projects next to each other.
  for (const { first: a, second: b, copied } of data.pairs) {
    if (copied < least || of[a] === of[b]) continue;
    const [large, small] = of[a].length >= of[b].length ? [of[a], of[b]] : [of[b], of[a]];
    for (const project of small) (large.push(project), (of[project] = large));
  }
  return [...new Set(of)].filter((cluster) => cluster.length > 1).sort((a, b) => b.length - a.length);
}

/** @type {(copied: number) => number} */
const opacityOf = (copied) => 0.1 + 0.9 * copied;

/** @type {() => Element} */
const similarityLegend = () =>
  html(
    "p",
    { class: "scale" },
    "Copied:",
    [0.2, 0.4, 0.6, 0.8, 1].map((value) =>
      html("span", {}, html("i", { style: `opacity: ${opacityOf(value)}` }), percent(value)),
    ),
    html("span", {}, html("i", { class: "blank" }), "less, or not among either's closest"),
  );

/**
 * Paths with folders replaced by "…" until they have at most so many characters. The folders that most of the paths
 * have go first, as they tell least. One part always stays whole.
 * @type {(paths: string[], most: number) => string[]}
 */
function shortPaths(paths, most) {
  const split = paths.map((path) => path.split("/"));
  const uses = grouped(
    split.flatMap((parts) => [...new Set(parts)]),
    (part) => part,
  );
  const usesOf = (/** @type {string} */ part) => uses.get(part)?.length ?? 0;
  return split.map((parts) => {
    const joined = () => parts.join("/").replace(/…(\/…)+/g, "…");
    const byNeed = [...parts.keys()].sort((a, b) => usesOf(parts[b]) - usesOf(parts[a]) || Number(!a) - Number(!b));
    for (const part of byNeed.slice(0, -1)) if (joined().length > most) parts[part] = "…";
    return joined();
  });
}

/**
 * Each cell leads to the pair, and each name to the project. Numbers tie a row to its column.
 * @type {(projects: number[]) => Element}
 */
function similarityMatrix(projects) {
  const [characterWidth, slant] = [6.7, Math.SQRT1_2];
  const hasFigures = projects.length <= 10;
  const cell = hasFigures ? 36 : 18;
  const paths = projects.map(projectName);
  const rowNames = shortPaths(paths, 56).map((name, i) => `${name} ${String(i + 1).padStart(2, "\u00a0")}`);
  const columnNames = shortPaths(paths, 28).map((name, i) => `${i + 1} ${name}`);
  const widthOf = (/** @type {string[]} */ names) => characterWidth * Math.max(...names.map((name) => name.length));
  const [left, top] = [widthOf(rowNames) + 8, slant * widthOf(columnNames) + 16];
  /** @type {(row: number, column: number, opacity: number) => Element} */
  const square = (row, column, opacity) =>
    svg("rect", { x: column * cell, y: row * cell, width: cell - 1, height: cell - 1, "fill-opacity": opacity });
  const labels = projects.map((project, i) => {
    const middle = (i + 0.5) * cell;
    return svg(
      "a",
      { href: `#project/${project}`, class: "self", tabindex: -1 },
      svg("title", {}, paths[i]),
      svg("text", { class: "row-name", x: -6, y: middle + 4 }, rowNames[i]),
      svg("text", { class: "column-name", transform: `translate(${middle + 2} -5) rotate(-45)` }, columnNames[i]),
      square(i, i, 1),
    );
  });
  const cells = data.pairs.map(({ first: a, second: b, copied }) => {
    const [i, j] = [projects.indexOf(a), projects.indexOf(b)];
    if (i < 0 || j < 0) return null;
    /** @type {(row: number, column: number) => Content} */
    const drawn = (row, column) => {
      const at = { x: (column + 0.5) * cell, y: (row + 0.5) * cell + 4 };
      const figure = svg("text", { class: copied > 0.65 ? "figure strong" : "figure", ...at }, percent(copied));
      return [square(row, column, opacityOf(copied)), hasFigures ? figure : null];
    };
    const title = svg("title", {}, `${percent(copied)}\n${paths[i]}\n${paths[j]}`);
    return svg("a", { href: `#pair/${a}/${b}`, tabindex: -1 }, title, drawn(i, j), drawn(j, i));
  });
  const side = cell * projects.length;
  const size = { width: left + side + top, height: top + side };
  return svg(
    "svg",
    { class: "matrix", ...size, role: "img", "aria-label": "What each pair has copied" },
    svg(
      "g",
      { transform: `translate(${left} ${top})` },
      svg("rect", { class: "blank", width: side, height: side }),
      labels,
      cells,
    ),
  );
}

/**
 * Contexts on the left and machines on the right, each below what it extends or refines. Each leads to its text.
 * @type {(project: number) => Element}
 */
function componentGraph(project) {
  const { components } = data.projects[project];
  const width = Math.max(170, ...components.map(([name]) => 24 + 8 * name.length));
  const [height, stepX, stepY] = [42, width + 30, 66];
  /** @type {number[]} */
  const depths = [];
  /** @type {(i: number) => number} */
  function depthOf(i) {
    const [, isMachine, abstraction, contexts] = components[i];
    const parents = isMachine ? [abstraction].filter((parent) => parent >= 0) : contexts;
    return (depths[i] ??= 1 + Math.max(-1, ...parents.map(depthOf)));
  }
  /** @type {{x: number, y: number}[]} */
  const at = [];
  let left = 1;
  for (const kind of [0, 1]) {
    const levels = [
      ...grouped(
        [...components.keys()].filter((i) => components[i][1] === kind),
        depthOf,
      ),
    ];
    for (const [depth, level] of levels)
      level.forEach((i, column) => (at[i] = { x: left + column * stepX, y: 1 + depth * stepY }));
    left += stepX * Math.max(0, ...levels.map(([, level]) => level.length)) + (levels.length > 0 ? 50 : 0);
  }
  const edges = components.map(([, isMachine, abstraction, contexts], i) =>
    [...contexts, abstraction]
      .filter((other) => other >= 0)
      .map((other) => {
        const [from, to] = [at[i], at[other]];
        return isMachine && other !== abstraction
          ? svg("line", { class: "sees", x1: from.x, y1: from.y + height / 2, x2: to.x + width, y2: to.y + height / 2 })
          : svg("line", { x1: from.x + width / 2, y1: from.y, x2: to.x + width / 2, y2: to.y + height });
      }),
  );
  const nodes = components.map(([name, isMachine, , , values], i) => {
    const box = { width, height, rx: isMachine ? 4 : 20 };
    const node = svg(
      "g",
      { transform: `translate(${at[i].x} ${at[i].y})` },
      svg("title", {}, name),
      svg("rect", box),
      svg("rect", { ...box, class: "shade", "fill-opacity": 0.65 * share(values) }),
      svg("text", { x: width / 2, y: 18 }, name),
      svg("text", { x: width / 2, y: 34, class: "small" }, `${percent(share(values))} duplicated`),
    );
    return svg("a", { href: `#${textRoute(project, i)}` }, node);
  });
  const size = { width: Math.max(0, left - 70), height: Math.max(0, ...depths) * stepY + height + 2 };
  return html(
    "div",
    { class: "scroll" },
    svg("svg", { class: "graph", ...size, role: "group", "aria-label": "Refinement and context graph" }, edges, nodes),
  );
}
