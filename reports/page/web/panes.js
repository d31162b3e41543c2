// A component's text in a scrolling pane, and two panes side by side with links between their lines.
// It knows nothing of classes or projects.
/* exported textPane, twoPanes */
/* global html, coloured, grouped, counted, number, queueMicrotask */
"use strict";

/** @type {(body: string, hues: Map<string, number> | undefined) => Content} */
const withColouredNames = (body, hues) =>
  hues?.size ? body.split(/([\p{L}\p{N}_]+)/u).map((word) => coloured(word, hues.get(word))) : body;

/** @type {(text: PaneText, line: TextLine, index: number) => HTMLElement} */
function paneRow(text, { depth, keyword, label, body, fileLine }, index) {
  const code = html(
    "span",
    { class: "code", style: `--depth: ${depth}` },
    keyword ? [html("span", { class: "keyword" }, keyword), " "] : null,
    label ? [html("span", { class: "muted" }, label.replace(/^@?/, "@")), " "] : null,
    withColouredNames(body, text.hues?.(index)),
    text.slips?.has(index) ? [" ", html("span", { class: "slip" }, text.slips.get(index) ?? "")] : null,
  );
  return html(
    "div",
    { class: text.differing?.has(index) ? "row differs" : "row" },
    text.margin?.(index) ?? null,
    html("span", { class: "file-line" }, fileLine > 0 ? String(fileLine) : ""),
    code,
    text.note?.(index) ?? null,
  );
}

/** @type {(text: PaneText) => Pane} */
function textPane(text) {
  const rows = text.lines.map((line, index) => paneRow(text, line, index));
  const body = html(
    "div",
    { class: "pane-text", tabindex: 0, role: "group", "aria-label": text.name },
    html("div", {}, rows),
    text.notice ?? null,
  );
  return {
    element: html("section", { class: "pane" }, html("div", { class: "pane-title" }, text.title ?? text.name), body),
    body,
    rows,
    show(line, top = body.clientHeight / 4) {
      if (rows[line]) body.scrollTop = rows[line].offsetTop - top;
    },
  };
}

/**
 * Linked lines are highlighted. Choosing one brings its counterpart level with it; `n` and `p` step through the links.
 * The panes start at the left text's line `start`, or else at the first link.
 * @type {(left: PaneText, right: PaneText, links: LineLink[], start?: number) => Element}
 */
function twoPanes(left, right, links, start = -1) {
  const panes = [textPane(left), textPane(right)];
  const steps = [...new Map(links.map((link) => [String(link), link])).values()];
  steps.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const status = html("span", { class: "muted", role: "status" });
  let current = -1;

  /** @type {(step: number, stillSide?: number) => void} */
  function choose(step, stillSide) {
    if (steps.length === 0) return;
    steps[current]?.forEach((line, side) => panes[side].rows[line].removeAttribute("aria-current"));
    current = (step + steps.length) % steps.length;
    const lines = steps[current];
    lines.forEach((line, side) => panes[side].rows[line].setAttribute("aria-current", "true"));
    status.textContent = `${number(current + 1)} of ${counted(steps.length, "pair")} of lines`;
    const side = stillSide ?? 0;
    if (stillSide === undefined) panes[0].show(lines[0]);
    const { rows, body } = panes[side];
    const top = rows[lines[side]].offsetTop - body.scrollTop;
    panes[1 - side].show(lines[1 - side], top >= 0 && top < body.clientHeight ? top : undefined);
  }

  panes.forEach((pane, side) => {
    for (const [line, own] of grouped([...steps.keys()], (step) => steps[step][side])) {
      pane.rows[line].classList.add("linked");
      pane.rows[line].onclick = () => choose(own[(own.indexOf(current) + 1) % own.length], side);
    }
  });

  /** @type {(title: string, key: string, by: number) => Element} */
  function stepButton(title, key, by) {
    const button = html("button", { type: "button", "aria-keyshortcuts": key }, title, " ", html("kbd", {}, key));
    button.disabled = steps.length === 0;
    button.onclick = () => choose(Math.max(current, by < 0 ? 0 : -1) + by);
    return button;
  }

  // Nothing can scroll until the caller has put the panes on the page.
  queueMicrotask(() => {
    const step = start < 0 ? 0 : steps.findIndex(([line]) => line === start);
    if (steps[step]) return choose(step);
    panes[0].show(start);
    const distances = steps.map(([line]) => Math.abs(line - start));
    const nearest = distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
    choose(nearest, 0);
  });

  return html(
    "div",
    {},
    html("div", { class: "panes" }, panes[0].element, panes[1].element),
    html(
      "div",
      { class: "controls legend" },
      stepButton("Previous pair", "p", -1),
      stepButton("Next pair", "n", 1),
      status,
      html("span", { class: "linked" }, "has a counterpart"),
      left.differing?.size || right.differing?.size ? html("span", { class: "differs" }, "differs") : null,
      left.hues ? coloured("renamed", 210) : null,
    ),
  );
}
