// Ties the tables and buttons of the page to its map.
const data = JSON.parse(document.getElementById("data").textContent);
const map = new NetworkMap(document.getElementById("map"), data.map, (index) => choose("investments", index));
let design = data.first;
let line = 0;

/** @param {string} kind @returns {HTMLElement | null} The table of that kind which is on show. */
function chooser(kind) {
  return document.querySelector(kind === "lines" ? ".chooser.lines" : `[data-design="${design}"] .chooser.${kind}`);
}

/** @param {HTMLElement} list @returns {HTMLTableRowElement[]} */
function rowsOf(list) {
  return [...list.querySelectorAll("tr")].slice(1);
}

function clearChoice() {
  for (const row of document.querySelectorAll("tr[aria-current]")) row.removeAttribute("aria-current");
  for (const stops of document.querySelectorAll("[data-line]")) stops.hidden = true;
  map.choose([], "");
}

/** Marks a row in its table and on the map. @param {string} kind @param {number} index @returns {boolean} Whether there is one. */
function choose(kind, index) {
  const list = chooser(kind);
  const row = list && rowsOf(list)[index];
  if (!row) return false;
  clearChoice();
  row.setAttribute("aria-current", "true");
  // Only the table scrolls, and only if it must, so that nothing jumps under the pointer.
  const heading = list.querySelector("tr").offsetHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, row.offsetTop + 2 * row.offsetHeight - list.clientHeight), row.offsetTop - heading);
  if (kind === "lines") {
    line = index;
    document.querySelector(`[data-line="${index}"]`).hidden = false;
    map.choose([data.lines[index]], "line");
  } else if (kind === "trips") {
    map.choose([data.designs[design].trips[index]], "trip");
  } else {
    const { links } = data.designs[design].investments[index];
    map.choose(links.map((link) => data.map.links[link]), "investment", links);
  }
  return true;
}

/** @param {string} kind @param {number} index */
function chooseAndZoom(kind, index) {
  if (choose(kind, index)) map.showChosen();
}

/** Shows the design, or the loads that the reader has asked for. */
function showView() {
  const view = document.getElementById("view")?.value ?? "design";
  const loads = view === "design" ? null : new Loads(data.loadsToday, data.designs[design].loads);
  map.drawLoads(loads && loads.bands(view));
  document.getElementById("legend").hidden = loads !== null;
  document.getElementById("load-legend").hidden = loads === null;
  document.getElementById("load-legend").replaceChildren(...(loads?.legend(view) ?? []));
}

/** @param {number} index */
function showDesign(index) {
  design = Math.min(Math.max(index, 0), data.designs.length - 1);
  for (const part of document.querySelectorAll("[data-design]")) part.hidden = Number(part.dataset.design) !== design;
  clearChoice();
  const list = chooser("investments");
  const rows = list ? rowsOf(list) : [];
  const earlier = data.designs.slice(0, data.isSchedule ? design : 0).flatMap(({ investments }) => investments.flatMap(({ links }) => links));
  map.drawInvestments(data.designs[design].investments, earlier, (row) => rows[row]?.cells[0].textContent ?? "");
  showView();
  if (document.getElementById("budgets")) {
    document.getElementById("budget").value = design;
    document.getElementById("smaller").disabled = design === 0;
    document.getElementById("larger").disabled = design === data.designs.length - 1;
  }
}

for (const list of document.querySelectorAll(".chooser")) {
  const kind = list.classList[1];
  list.addEventListener("click", ({ target }) => chooseAndZoom(kind, rowsOf(list).indexOf(target.closest("tr"))));
  list.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    chooseAndZoom(kind, rowsOf(list).findIndex((row) => row.hasAttribute("aria-current")) + step);
  });
}

const buttons = {
  "zoom-in": () => map.zoom(1.6),
  "zoom-out": () => map.zoom(1 / 1.6),
  "zoom-all": () => map.showAll(),
  smaller: () => showDesign(design - 1),
  larger: () => showDesign(design + 1),
  "previous-line": () => chooseAndZoom("lines", (line + data.lines.length - 1) % data.lines.length),
  "next-line": () => chooseAndZoom("lines", (line + 1) % data.lines.length),
};
for (const [id, action] of Object.entries(buttons)) document.getElementById(id)?.addEventListener("click", action);
document.getElementById("view")?.addEventListener("change", showView);
document.getElementById("budget")?.addEventListener("input", ({ target }) => showDesign(Number(target.value)));

showDesign(design);
choose("lines", 0);
