// Shows the view that the address names, and handles the keyboard and the theme.
/* global html, link, missing, overviewView, classesView, classView, modulesView, moduleView, projectsView, projectView,
   pairView, metricsView, diagnosticsView, textView */
"use strict";

/**
 * Each route, with the tab that it belongs to.
 * @type {Map<string, [tab: string, view: (...parts: string[]) => Content]>}
 */
const routes = new Map([
  ["overview", ["overview", overviewView]],
  ["classes", ["classes", classesView]],
  ["class", ["classes", classView]],
  ["modules", ["modules", modulesView]],
  ["module", ["modules", moduleView]],
  ["projects", ["projects", projectsView]],
  ["project", ["projects", projectView]],
  ["text", ["projects", textView]],
  ["pair", ["projects", pairView]],
  ["metrics", ["metrics", metricsView]],
  ["diagnostics", ["diagnostics", diagnosticsView]],
]);

function render() {
  const [name, ...parts] = (location.hash.slice(1).split("?")[0] || "overview").split("/");
  const [current, view] = routes.get(name) ?? ["", () => missing("page")];
  const tabs = [...new Set([...routes.values()].map(([tab]) => tab))].map((tab) => {
    const anchor = link(tab, tab);
    if (tab === current) anchor.setAttribute("aria-current", "page");
    return anchor;
  });
  document.querySelector("nav")?.replaceChildren(...tabs);
  document.querySelector("main")?.replaceChildren(html("div", {}, view(...parts)));
  document.title = `${document.querySelector("h1")?.textContent?.replace(" ✓ verified", "")} · evtclone`;
}

addEventListener("hashchange", () => {
  // A control that the next view has too keeps the focus, so that it can be used again.
  const focused = document.activeElement?.id ?? "";
  render();
  ((focused ? document.getElementById(focused) : null) ?? document.querySelector("main"))?.focus();
  scrollTo(0, 0);
});

addEventListener("keydown", (event) => {
  const search = document.querySelector("input");
  if (event.target === search || event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"))) return;
  const controls = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[aria-keyshortcuts]"));
  const control = [...controls].find((other) => other.getAttribute("aria-keyshortcuts") === event.key);
  if (control) control.click();
  else if (event.key === "/" && search) search.focus();
  else return;
  event.preventDefault();
});

document.getElementById("theme")?.addEventListener("click", () => {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
});

document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
render();
