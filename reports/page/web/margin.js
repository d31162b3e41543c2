// The margin of a text: a bar beside each line for each class that holds it, and the classes' titles as notes.
/* exported marginOf, causeDot, markStrip */
/* global html, grouped */
"use strict";

/** @type {(cause: string) => Element} */
const causeDot = (cause) => html("i", { class: `dot cause-${cause}` });

/**
 * A run is what one copy holds of one event or section. Runs that overlap get different lanes, larger copies the outer.
 * @type {(lines: TextLine[], marked: MarkedCopy[]) => MarginRun[]}
 */
function runsInLanes(lines, marked) {
  let section = 0;
  const sections = lines.map(({ depth, keyword }) => (depth === 0 || keyword.endsWith("event") ? ++section : section));
  /** @type {boolean[][]} */
  const taken = [];
  return marked
    .toSorted((a, b) => b.lines.length - a.lines.length)
    .flatMap((owner) =>
      [...grouped(owner.lines, (line) => sections[line]).values()].map((held) => {
        const [first, end] = [held[0], held[held.length - 1] + 1];
        let lane = taken.findIndex((used) => !used.slice(first, end).includes(true));
        if (lane < 0) lane = taken.push(lines.map(() => false)) - 1;
        taken[lane].fill(true, first, end);
        return { owner, held, lane };
      }),
    );
}

/**
 * Only the first bar of a run is a stop for the Tab key. The bars of `chosen` stand out.
 * @type {(lines: TextLine[], marked: MarkedCopy[], routeOf: (owner: MarkedCopy, line: number) => string,
 *   chosen?: MarkedCopy) => Required<Pick<PaneText, "margin" | "note">>}
 */
function marginOf(lines, marked, routeOf, chosen) {
  const runs = runsInLanes(lines, marked);
  const lanes = runs.reduce((most, run) => Math.max(most, run.lane + 1), 0);
  const bars = lines.map(() => /** @type {Element[]} */ ([]));
  const notes = lines.map(() => /** @type {MarginRun[]} */ ([]));
  for (const run of runs) {
    const { owner, held, lane } = run;
    const look = `cause-${owner.clone.cause}${chosen && owner !== chosen ? " faint" : ""}`;
    const title = `${owner.clone.cause}: ${owner.clone.title}`;
    for (let line = held[0], next = 0; next < held.length; ++line) {
      const style = `--lane: ${lane}`;
      if (line !== held[next]) {
        bars[line].push(html("i", { class: `gap ${look}`, style }));
        continue;
      }
      const stop = next++ === 0 ? { "aria-label": title } : { tabindex: -1, "aria-hidden": "true" };
      const bar = html("a", { class: `mark ${look}`, style, title, href: `#${routeOf(owner, line)}` });
      for (const [name, value] of Object.entries(stop)) bar.setAttribute(name, String(value));
      bars[line].push(bar);
    }
  }
  for (const run of runs.toSorted((a, b) => a.held.length - b.held.length))
    notes[run.held.reduce((best, line) => (notes[line].length < notes[best].length ? line : best))].push(run);

  /** @type {(run: MarginRun, line: number) => Element} */
  function noteLink({ owner }, line) {
    const { clone, copy } = owner;
    const isOneOfSeveral = marked.some((other) => other !== owner && other.clone === clone);
    const title = isOneOfSeveral ? `${clone.title} (copy ${copy + 1})` : clone.title;
    return html("a", { href: `#${routeOf(owner, line)}`, tabindex: -1 }, causeDot(clone.cause), title);
  }
  return {
    margin: (line) => html("span", { class: "margin", style: `--lanes: ${lanes}` }, bars[line]),
    note: (line) =>
      runs.length === 0
        ? null
        : html(
            "span",
            { class: "notes" },
            notes[line].map((run) => noteLink(run, line)),
          ),
  };
}

/**
 * A text of `length` lines in miniature, from left to right, with these copies' lines filled in. It reports the line
 * that was clicked.
 * @type {(copies: MarkedCopy[], length: number, show: (line: number) => void) => Element}
 */
function markStrip(copies, length, show) {
  const held = new Set(copies.flatMap(({ lines }) => lines));
  const blocks = [...held]
    .filter((line) => !held.has(line - 1))
    .map((first) => {
      let end = first;
      while (held.has(end)) ++end;
      return html("i", { style: `left: ${(100 * first) / length}%; width: ${(100 * (end - first)) / length}%` });
    });
  const look = `strip cause-${copies[0].clone.cause}`;
  const strip = html("span", { class: look, title: "Where in the text; click to go there" }, blocks);
  strip.onclick = (event) => {
    const { left, width } = strip.getBoundingClientRect();
    show(Math.floor((length * (event.clientX - left)) / width));
  };
  return strip;
}
