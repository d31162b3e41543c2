// Where the classes' copies are in the components' texts, and which of their lines correspond.
/* exported componentName, linesOf, marksIn, marksOfCopy, linksBetween, otherCopies, facingComponent, textRoute,
   slipsIn */
/* global data, grouped */
"use strict";

/** @type {(project: number, component: number) => string} */
const componentName = (project, component) => data.projects[project].components[component][0];

/** @type {(numbers: number[]) => [number, number][]} */
const inPairs = (numbers) => Array.from({ length: numbers.length / 2 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);

/**
 * Empty if the page left the text out.
 * @type {(project: number, component: number) => TextLine[]}
 */
const linesOf = (project, component) =>
  inPairs(data.texts[data.projects[project].components[component][6]] ?? []).map(([line, fileLine]) => {
    const [depth, keyword, label, body] = data.textLines[line];
    return { depth, keyword, label, body, fileLine };
  });

/**
 * The possible slips among a component's lines, each with what to say about it.
 * @type {(project: number, component: number, lines: TextLine[]) => Map<number, string>}
 */
function slipsIn(project, component, lines) {
  const { path, components } = data.projects[project];
  const own = `${path}/${components[component][7]}`.replace(/^\.\//, "");
  const all = [...data.slips, ...data.classes.flatMap(({ members }) => members.flatMap(({ slips }) => slips))];
  return new Map(
    all
      .filter(({ file }) => file === own)
      .flatMap((slip) => {
        const line = lines.findIndex(
          ({ fileLine, label, body }) => fileLine === slip.line && label === slip.label && body.includes(slip.written),
        );
        return line < 0 ? [] : [[line, `possible slip: ${slip.meant} in place of ${slip.written}?`]];
      }),
  );
}

/** @type {(copy: Copy, component?: number) => Mark[]} */
const marksOfCopy = (copy, component) =>
  copy.parts.flatMap(([own, marks]) => (component === undefined || own === component ? inPairs(marks) : []));

/**
 * The copies that have lines in a component, by the rank of their class.
 * @type {(project: number, component: number) => MarkedCopy[]}
 */
const marksIn = (project, component) =>
  data.classes.flatMap((clone) =>
    clone.copies.flatMap((copy, index) => {
      const lines = copy.project === project ? marksOfCopy(copy, component).map(([line]) => line) : [];
      return lines.length > 0 ? [{ clone, copy: index, lines: [...new Set(lines)] }] : [];
    }),
  );

/** @type {(left: Mark[], right: Mark[]) => LineLink[]} */
function linksBetween(left, right) {
  const byPosition = grouped(right, ([, position]) => position);
  byPosition.delete(-1);
  return left.flatMap(([line, position]) =>
    (byPosition.get(position) ?? []).map(([other]) => /** @type {LineLink} */ ([line, other])),
  );
}

/**
 * The copies that one can be compared with. Two that a restating machine draws on may have nothing in common.
 * @type {(clone: CloneClass, own: number) => number[]}
 */
function otherCopies(clone, own) {
  const marks = marksOfCopy(clone.copies[own]);
  const isRelated = (/** @type {Copy} */ copy) => {
    if (!copy.echo && !clone.copies[own].echo) return true;
    const theirs = marksOfCopy(copy);
    return marks.length === 0 || theirs.length === 0 || linksBetween(marks, theirs).length > 0;
  };
  return [...clone.copies.keys()].filter((index) => index !== own && isRelated(clone.copies[index]));
}

/**
 * Which component of a copy to put beside some marks, since a whole project has several: the one with the counterpart
 * of `line`, or else a namesake whose text is left out, or else the one with most counterparts.
 * @type {(copy: Copy, marks: Mark[], line: number, name: string) => number}
 */
function facingComponent(copy, marks, line, name) {
  const scores = copy.parts.map(([component, numbers]) => {
    const links = linksBetween(marks, inPairs(numbers));
    if (links.some(([from]) => from === line)) return marks.length + 2;
    if (numbers.length > 0) return Math.min(links.length, marks.length);
    return componentName(copy.project, component) === name ? marks.length + 1 : 0.5;
  });
  return copy.parts[scores.indexOf(Math.max(...scores))][0];
}

/** @type {(project: number, component: number, state?: Record<string, string | number>) => string} */
function textRoute(project, component, state = {}) {
  const search = new URLSearchParams(Object.entries(state).map(([name, value]) => [name, String(value)])).toString();
  return `text/${project}/${component}${search && `?${search}`}`;
}
