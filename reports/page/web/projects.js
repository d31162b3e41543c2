// The projects: all of them, or one.
/* exported projectsView, projectView, projectColumns */
/* global data, html, link, projectLink, card, figures, table, listing, omission, missing, classTable, moduleColumns,
   componentMetrics, clusters, similarityMatrix, componentGraph, projectName, metric, duplicated, share, percent,
   counted, pairTable, similarityLegend, textRoute, marksIn, causeDot */
"use strict";

/** @type {Column<number>[]} */
const projectColumns = [
  { title: "Project", key: (i) => projectName(i), cell: (i) => projectLink(i) },
  { title: "Components", key: (i) => data.projects[i].components.length },
  { title: "Clauses", key: (i) => metric(data.projects[i].values, "clauses") },
  { title: "Duplicated within", key: (i) => duplicated(data.projects[i].values) },
  { title: "Share", key: (i) => share(data.projects[i].values), cell: (i) => percent(share(data.projects[i].values)) },
];

/** @type {() => Element} */
function similarityMap() {
  const [shown, largest] = [3, 40];
  const least = data.projects.length > 12 ? 0.3 : 0;
  const all = clusters(least);
  /** @type {(cluster: number[]) => Element} */
  const figure = (cluster) => {
    const size = counted(cluster.length, "project") + (cluster.length > largest ? `, ${largest} drawn` : "");
    return html(
      "figure",
      {},
      html("figcaption", {}, size),
      html("div", { class: "scroll" }, similarityMatrix(cluster.slice(0, largest))),
    );
  };
  const rest = html("details", {}, html("summary", {}, counted(all.length - shown, "smaller cluster")));
  rest.addEventListener("toggle", () => rest.append(html("div", { class: "clusters" }, all.slice(shown).map(figure))), {
    once: true,
  });
  const rule = least > 0 ? `A cluster joins projects that have at least ${percent(least)} copied. ` : "";
  return card(
    "Similarity map",
    html(
      "p",
      { class: "muted" },
      all.length > 0
        ? `${rule}Each square says how much of the smaller project is in the other; open it to see what.`
        : "No two projects are alike.",
    ),
    all.length > 0 ? similarityLegend() : null,
    html("div", { class: "clusters" }, all.slice(0, shown).map(figure)),
    all.length > shown ? rest : null,
    omission("pairs"),
  );
}

/** @type {() => Content} */
const projectsView = () => [
  html("h1", {}, "Projects"),
  similarityMap(),
  card("Most copied pairs", pairTable(data.pairs)),
  listing({ rows: [...data.projects.keys()], columns: projectColumns, text: projectName }),
];

/** @type {(project: number) => Element} */
function componentTable(project) {
  const rows = data.projects[project].components.map(([name, isMachine, , , values, , text], component) => {
    const classes = [...new Set(marksIn(project, component).map(({ clone }) => clone))];
    const causes = [...new Set(classes.map((clone) => clone.cause))].map((cause) => [causeDot(cause), cause, " "]);
    return { name, isMachine, values, component, classes, causes: text < 0 ? "text left out" : causes };
  });
  return table(
    rows,
    [
      { title: "Component", key: (row) => row.name, cell: (row) => link(textRoute(project, row.component), row.name) },
      { title: "Kind", key: (row) => (row.isMachine ? "machine" : "context") },
      { title: "Marks", cell: (row) => row.causes },
      { title: "Classes marked", key: (row) => row.classes.length },
      { title: "Clauses", key: (row) => metric(row.values, "clauses") },
      { title: "Duplicated", key: (row) => duplicated(row.values) },
    ],
    15,
  );
}

/** @type {(id: string) => Content} */
function projectView(id) {
  const index = Number(id);
  const project = data.projects[index];
  if (!project) return missing("project");
  const { values, family } = project;
  return [
    html("h1", {}, projectName(index)),
    family === index ? null : html("p", {}, "Mostly a copy of ", projectLink(family), "."),
    figures([
      [metric(values, "machines"), "machines"],
      [metric(values, "contexts"), "contexts"],
      [metric(values, "clauses"), "clauses"],
      [percent(share(values)), "duplicated within the project"],
    ]),
    card(
      "Refinements and contexts",
      componentGraph(index),
      html(
        "p",
        { class: "muted" },
        "Contexts are round and machines square. A solid line is extends or refines; a dashed one is sees.",
      ),
    ),
    card("Texts, with their clones marked", componentTable(index), omission("texts")),
    card(
      "Clone classes",
      classTable(data.classes.filter((clone) => clone.projects.includes(index))),
      omission("classes"),
    ),
    card(
      "Modules",
      table(
        data.modules.filter((module) => module.project === index),
        moduleColumns,
        10,
      ),
      omission("modules"),
    ),
    card(
      "Pairs with other projects",
      pairTable(data.pairs.filter(({ first, second }) => first === index || second === index)),
    ),
    componentMetrics(project),
  ];
}
