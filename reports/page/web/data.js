// The report's data, and questions that several views ask of it.
/* exported data, metric, duplicated, share, number, percent, counted, words, projectName, sum, grouped, quoted,
   withId */
"use strict";

/** @type {PageData} */
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {(values: Values, name: string) => number} */
function metric(values, name) {
  const wanted = data.metricNames.indexOf(name);
  for (let i = 0; i < values.length; i += 2) if (values[i] === wanted) return values[i + 1];
  return 0;
}

/** @type {(values: Values) => number} */
const duplicated = (values) => metric(values, "duplicated_clauses");
/** @type {(values: Values) => number} */
const share = (values) => duplicated(values) / Math.max(1, metric(values, "clauses"));

/** @type {(value: number) => string} */
const number = (value) => value.toLocaleString("en");
/** @type {(ratio: number) => string} */
const percent = (ratio) => `${(100 * ratio).toFixed(ratio > 0.99 && ratio < 1 ? 1 : 0)}%`;
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
/** @type {(name: string) => string} */
const words = (name) => name.replace(/[-_]/g, " ");

/** @type {(path: string) => string} */
const quoted = (path) => `'${path.replaceAll("'", "'\\''")}'`;

/**
 * The classes or modules whose id starts with this. As in the terminal, that takes four digits.
 * @type {<T extends {id: string}>(items: T[], prefix: string) => T[]}
 */
const withId = (items, prefix) =>
  prefix.length < 4 ? [] : items.filter(({ id }) => id.startsWith(prefix.toLowerCase()));

/** The length of the folders that all projects have in common. */
const commonPrefix = (() => {
  let prefix = data.projects[0]?.path.replace(/[^/]*$/, "") ?? "";
  for (const { path } of data.projects) while (!path.startsWith(prefix)) prefix = prefix.replace(/[^/]*\/$/, "");
  return prefix.length;
})();

/** @type {(project: number) => string} */
const projectName = (project) => data.projects[project].path.slice(commonPrefix) || ".";

/** @type {<T>(items: T[], value: (item: T) => number) => number} */
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** @type {<T, K>(items: T[], key: (item: T) => K) => Map<K, T[]>} */
const grouped = (items, key) => {
  const groups = new Map();
  for (const item of items) (groups.get(key(item)) ?? groups.set(key(item), []).get(key(item))).push(item);
  return groups;
};
