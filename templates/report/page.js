
// Ties the tables and buttons of the page to its map.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const map = new NetworkMap(byId("map"), data.map, clickMap);
const firstAlongside = new Map(data.map.alongside);
/** @type {Map<Element, List>} */
const lists = new Map();
let design, loads;
/** What is chosen: a row as its kind and index, and a link. */
let [chosenRow, chosenLink] = [null, null];

/** @param {string} kind @returns {List | undefined} The one of that kind which is on show. */
function listOf(kind) {
  return lists.get(document.querySelector(kind === "lines" ? ".chooser.lines" : `[data-design="${design}"] .chooser.${kind}`));
}

/** @param {string} name @param {string[]} details */
function readOut(name, ...details) {
  const line = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
  byId("readout").replaceChildren(...(name ? [line("b", name), ...details.filter(Boolean).map((text) => line("div", text))] : []));
  byId("clear").disabled = !name;
}

function clearChoice() {
  [chosenRow, chosenLink] = [null, null];
  for (const row of document.querySelectorAll("tr[aria-current]")) row.removeAttribute("aria-current");
  for (const stops of document.querySelectorAll("[data-line]")) stops.hidden = true;
  map.choose([], "");
  readOut("");
}

/** Marks a row in its table and on the map. @param {string} kind @param {number} index */
function chooseRow(kind, index) {
  const [list, shown] = [listOf(kind), data.designs[design]];
  const row = list?.rows[index];
  if (!row) return;
  clearChoice();
  chosenRow = [kind, index];
  list.mark(index);
  if (kind === "lines") {
    document.querySelector(`[data-line="${index}"]`).hidden = false;
    map.choose([data.lines[index]], kind);
  } else if (kind === "trips") {
    map.choose([shown.trips[index]], kind);
  } else if (kind === "origins") {
    map.choose([[shown.gains[index][0], shown.gains[index][0]]], kind);
  } else {
    const { links } = shown[kind][index];
    map.choose(links.map((link) => data.map.links[link]), kind, links);
  }
  const headings = list.element.querySelector("tr").cells;
  const figure = (column) => `${headings[column].textContent}: ${row.cells[column].textContent}`;
  const column = kind === "investments" || kind === "origins" ? row.cells.length - 2 : null;
  readOut((kind === "lines" ? "Line " : "") + row.cells[0].textContent, column && figure(column));
}

/** Reads out a link's load, and marks its row if it has one. @param {number} link */
function chooseLink(link) {
  const { links, names, streets, streetOf, linesOf } = data.map;
  const first = firstAlongside.get(link) ?? link;
  const index = data.designs[design].investments.findIndex((item) => item.links.some((own) => (firstAlongside.get(own) ?? own) === first));
  const row = listOf("investments")?.rows[index];
  if (row) chooseRow("investments", index);
  else clearChoice();
  if (!row) map.choose([links[link]], "link", [link]);
  chosenLink = first;
  const ends = [links[link][0], links[link].at(-1)].map((stop) => names[stop]);
  const name = streets[streetOf[link]] ?? (ends.every(Boolean) ? ends.join(" – ") : "Link");
  const item = row?.cells[0].textContent;
  readOut(name, loads.describe(first), linesOf[link] && `Lines today: ${linesOf[link]}`, item && item !== name && `To build: ${item}`);
}

/** @param {number[]} pixel */
function clickMap(pixel) {
  const origin = map.gainAt(pixel);
  if (origin >= 0) return chooseRow("origins", origin);
  const link = map.linkAt(pixel, data.designs[design].investments.flatMap((item) => item.links)) ?? map.linkAt(pixel, data.map.links.keys());
  if (link === undefined || (firstAlongside.get(link) ?? link) === chosenLink) clearChoice();
  else chooseLink(link);
}

/** Goes through the links in sight, the busiest first. @param {1 | -1} step */
function stepThroughLinks(step) {
  const load = (link) => loads.views.after.get(link) ?? 0;
  const links = [...data.map.links.keys()].filter((link) => !firstAlongside.has(link) && map.longestStep(link)).sort((a, b) => load(b) - load(a));
  const place = links.indexOf(chosenLink);
  if (links.length) chooseLink(links.at(place < 0 ? Math.min(step, 0) : (place + step) % links.length));
}

/** @param {1 | -1} step */
function stepThroughLines(step) {
  const place = chosenRow?.[0] === "lines" ? chosenRow[1] + step : 0;
  chooseRow("lines", (place + data.lines.length) % data.lines.length);
  map.showChosen();
}

/** Shows the design, or the loads or gains that the reader has asked for. */
function showView() {
  const [view, { gains }] = [byId("view").value, data.designs[design]];
  map.show(view, loads, gains);
  const saved = `the largest circle: ${readable(gains[0]?.[1] ?? 0)} ${data.travel ?? "of travel"} saved by those who set out there`;
  byId("legend").hidden = view in loads.views;
  byId("load-legend").hidden = view === "design";
  byId("load-legend").replaceChildren(...(view in loads.views ? loads.legend(view) : [legendEntry("gain", saved)]));
}

/** @param {number} index */
function showDesign(index) {
  design = Math.min(Math.max(index, 0), data.designs.length - 1);
  loads = new Loads(data.loadsToday, data.designs[design].loads ?? [], data.passengers);
  for (const part of document.querySelectorAll("[data-design]")) part.hidden = Number(part.dataset.design) !== design;
  clearChoice();
  const earlier = data.designs.slice(0, data.isSchedule ? design : 0).flatMap(({ investments }) => investments.flatMap(({ links }) => links));
  map.showDesign(data.designs[design].investments, earlier);
  showView();
  if (byId("budgets")) {
    byId("budget").value = design;
    byId("smaller").disabled = design === 0;
    byId("larger").disabled = design === data.designs.length - 1;
  }
}

for (const element of document.querySelectorAll(".chooser")) {
  const { kind } = element.dataset;
  const onChoice = (index) => {
    if (String(chosenRow) === String([kind, index])) return clearChoice();
    if (kind === "origins" && byId("view").value !== "gains") {
      byId("view").value = "gains";
      showView();
    }
    chooseRow(kind, index);
    map.showChosen();
  };
  lists.set(element, new List(element, onChoice));
}

const buttons = {
  "zoom-in": () => map.view.zoom(1.6),
  "zoom-out": () => map.view.zoom(1 / 1.6),
  "zoom-all": () => map.showAll(),
  smaller: () => showDesign(design - 1),
  larger: () => showDesign(design + 1),
  "previous-line": () => stepThroughLines(-1),
  "next-line": () => stepThroughLines(1),
  "previous-link": () => stepThroughLinks(-1),
  "next-link": () => stepThroughLinks(1),
  clear: clearChoice,
};
for (const [id, action] of Object.entries(buttons)) byId(id)?.addEventListener("click", action);
byId("view").addEventListener("change", showView);
byId("budget")?.addEventListener("input", ({ target }) => showDesign(Number(target.value)));
document.addEventListener("keydown", ({ key }) => key === "Escape" && clearChoice());

showDesign(Number(byId("budget")?.value ?? 0));
chooseRow("lines", 0);
