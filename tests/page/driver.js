// What a test of a report page can do to it. This runs before the page's own script.
const pageErrors = [];
addEventListener("error", (event) => pageErrors.push(event.message));
addEventListener("securitypolicyviolation", (event) => pageErrors.push(event.blockedURI));
const faults = () => [...pageErrors, ...performance.getEntriesByType("resource").map((request) => request.name)];
const loaded = new Promise((resolve) => addEventListener("load", () => resolve()));
const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => resolve()));

const one = (selector) => document.querySelector(selector);
// `checkVisibility` overlooks a hidden group of an SVG.
const isDisplayed = (element) => !element || (getComputedStyle(element).display !== "none" && isDisplayed(element.parentElement));
const shown = (selector) => [...document.querySelectorAll(selector)].filter(isDisplayed);
const texts = (selector) => shown(selector).map((element) => element.textContent);
const paths = (selector) => shown(`#map ${selector} path`).map((path) => path.getAttribute("d")).join("");
const click = (element, [clientX, clientY] = [0, 0]) => element.dispatchEvent(new MouseEvent("click", { bubbles: true, clientX, clientY }));

/** Where an element is in the window, in whole pixels: left, top, width and height. */
function box(selector) {
  const { x, y, width, height } = one(selector).getBoundingClientRect();
  return [x, y, width, height].map(Math.round);
}

/** The pixel of the window that lies a little way along the first link of a layer. */
function pointOn(selector) {
  const path = shown(`#map ${selector} path`)[0];
  const { x, y } = path.getPointAtLength(5000).matrixTransform(path.getScreenCTM());
  return [x, y];
}

function showOnMap(view) {
  one("#view").value = view;
  one("#view").dispatchEvent(new Event("change"));
}

function drag(right, down) {
  const at = (x, y) => ({ bubbles: true, pointerId: 1, clientX: 300 + x, clientY: 400 + y });
  one("#map").dispatchEvent(new PointerEvent("pointerdown", at(0, 0)));
  one("#map").dispatchEvent(new PointerEvent("pointermove", at(right, down)));
  one("#map").dispatchEvent(new PointerEvent("pointerup", at(right, down)));
}

function turnWheel(deltaY, [clientX, clientY] = [300, 400]) {
  one("#map").dispatchEvent(new WheelEvent("wheel", { deltaY, clientX, clientY, cancelable: true }));
}
