// The two drawings: the similarity map of the corpus, and the graph of one project's components.
/* exported clusters, similarityMatrix, componentGraph */
/* global data, html, svg, projectName, percent, share, grouped */
"use strict";

/**
 * Groups of projects that pairs of at least this similarity connect, largest first.
 * @type {(least: number) => number[][]}
 */
function clusters(least) {
  /** @type {number[][]} */
  const of = data.projects.map((_, project) => [project]);
  // Joining the closest pairs first keeps close projects next to each other.
  for (const [a, b, similarity] of [...data.pairs].sort((x, y) => y[2] - x[2])) {
    if (similarity < least || of[a] === of[b]) continue;
    const [large, small] = of[a].length >= of[b].length ? [of[a], of[b]] : [of[b], of[a]];
    for (const project of small) (large.push(project), (of[project] = large));
  }
  return [...new Set(of)].filter((cluster) => cluster.length > 1).sort((a, b) => b.length - a.length);
}

/**
 * Each cell leads to the pair.
 * @type {(projects: number[]) => Element}
 */
function similarityMatrix(projects) {
  const cell = Math.min(24, 240 / projects.length);
  const side = cell * projects.length;
  const place = new Map(projects.map((project, i) => [project, i * cell]));
  /** @type {(x: number, y: number, opacity: number) => Element} */
  const square = (x, y, opacity) =>
    svg("rect", { x, y, width: cell * 0.92, height: cell * 0.92, "fill-opacity": opacity });
  const diagonal = [...place].map(([project, at]) =>
    svg(
      "a",
      { href: `#project/${project}`, class: "self", tabindex: -1 },
      svg("title", {}, projectName(project)),
      square(at, at, 1),
    ),
  );
  const cells = data.pairs.map(([a, b, similarity]) => {
    const [x, y] = [place.get(a), place.get(b)];
    if (x === undefined || y === undefined) return null;
    const title = svg("title", {}, `${percent(similarity)}\n${projectName(a)}\n${projectName(b)}`);
    const opacity = 0.1 + 0.9 * similarity;
    return svg("a", { href: `#pair/${a}/${b}`, tabindex: -1 }, title, square(x, y, opacity), square(y, x, opacity));
  });
  return svg(
    "svg",
    { class: "matrix", width: side, height: side, role: "img", "aria-label": "Similarity of each pair" },
    diagonal,
    cells,
  );
}

/**
 * Contexts on the left and machines on the right, each below what it extends or refines.
 * @type {(components: Component[]) => Element}
 */
function componentGraph(components) {
  const [width, height, stepX, stepY] = [170, 42, 200, 66];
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
    return svg(
      "g",
      { transform: `translate(${at[i].x} ${at[i].y})` },
      svg("title", {}, name),
      svg("rect", box),
      svg("rect", { ...box, class: "shade", "fill-opacity": 0.65 * share(values) }),
      svg("text", { x: width / 2, y: 18 }, name.length > 21 ? `${name.slice(0, 20)}…` : name),
      svg("text", { x: width / 2, y: 34, class: "small" }, `${percent(share(values))} duplicated`),
    );
  });
  const size = { width: left - 70, height: Math.max(0, ...depths) * stepY + height + 2 };
  return html(
    "div",
    { class: "scroll" },
    svg("svg", { class: "graph", ...size, role: "img", "aria-label": "Refinement and context graph" }, edges, nodes),
  );
}
