// Metrics and diagnostics.
/* exported metricsView, componentMetrics, diagnosticsView */
/* global data, html, projectLink, badge, card, table, listing, omission, projectName, metric, words */
"use strict";

/**
 * A column for each metric that some row has.
 * @template Row
 * @param {Row[]} rows
 * @param {(row: Row) => Values} valuesOf
 * @returns {Column<Row>[]}
 */
function metricColumns(rows, valuesOf) {
  const present = data.metricNames.filter((name) => rows.some((row) => metric(valuesOf(row), name) > 0));
  return present.map((name) => ({ title: words(name), key: (row) => metric(valuesOf(row), name) }));
}

/** @type {(project: Project) => Content} */
function componentMetrics({ components }) {
  const events = components.flatMap(([machine, , , , , rows]) =>
    rows.map(([name, values]) => ({ name: `${machine}.${name}`, values })),
  );
  return [
    card(
      "Metrics of components",
      table(components, [{ title: "Component", key: (row) => row[0] }, ...metricColumns(components, (row) => row[4])]),
    ),
    card(
      "Metrics of events",
      table(events, [{ title: "Event", key: (row) => row.name }, ...metricColumns(events, (row) => row.values)], 15),
      omission("events"),
    ),
  ];
}

/** @type {(patterns: Pattern[]) => Element} */
const patternTable = (patterns) =>
  table(
    patterns,
    [
      {
        title: "Example",
        cell: ({ role, example }) => [role ? [badge(role, ""), " "] : null, html("code", {}, example)],
      },
      { title: "Projects", key: (pattern) => pattern.projects },
      { title: "Occurrences", key: (pattern) => pattern.occurrences },
    ],
    10,
  );

/** @type {() => Content} */
function metricsView() {
  const statistics = /** @type {const} */ (["count", "min", "q1", "median", "q3", "max"]);
  const projects = [...data.projects.keys()];
  /** @type {Column<Quartiles>[]} */
  const quartiles = [
    { title: "Per", key: (row) => row.unit },
    { title: "Metric", key: (row) => words(row.metric) },
    ...statistics.map((name) => ({ title: name, key: (/** @type {Quartiles} */ row) => row[name] })),
  ];
  return [
    html("h1", {}, "Metrics"),
    card("Quartiles", table(data.metrics.quartiles, quartiles, 15)),
    html(
      "div",
      { class: "halves" },
      card("Most widespread clauses", patternTable(data.metrics.clause_patterns)),
      card("Most widespread events", patternTable(data.metrics.event_patterns)),
      card("Idioms, which the duplication figure leaves out", patternTable(data.metrics.idioms)),
    ),
    listing({
      rows: projects,
      columns: [
        { title: "Project", key: projectName, cell: (i) => html("span", { class: "nowrap" }, projectLink(i)) },
        ...metricColumns(projects, (i) => data.projects[i].values),
      ],
      text: projectName,
    }),
  ];
}

/** @type {() => Content} */
const diagnosticsView = () => [
  html("h1", {}, "Diagnostics"),
  html("p", {}, "Everything that the scan skipped or did not understand."),
  omission("diagnostics"),
  listing({
    rows: data.diagnostics,
    columns: [
      { title: "Code", key: (row) => row.code, cell: (row) => badge(`${row.severity}: ${row.code}`, row.severity) },
      {
        title: "Where",
        key: (row) => row.file,
        cell: (row) => [
          row.line > 0 ? `${row.file}:${row.line}` : row.file,
          html("div", { class: "muted" }, `${row.event} ${row.label}`),
        ],
      },
      { title: "Message", cell: (row) => html("code", {}, row.message) },
    ],
    text: (row) => Object.values(row).join(" "),
    filters: [
      { name: "severity", of: (row) => row.severity },
      { name: "code", of: (row) => row.code },
    ],
  }),
];
