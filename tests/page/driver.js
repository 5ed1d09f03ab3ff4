// What a test of a report page can do to it. The test's own steps follow this, and call `note`.
const notes = {};
const note = (name, value) => (notes[name] = value);
const one = (selector) => document.querySelector(selector);
// `checkVisibility` overlooks a hidden group of an SVG.
const isDisplayed = (element) => !element || (getComputedStyle(element).display !== "none" && isDisplayed(element.parentElement));
const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility() && isDisplayed(element));
const texts = (selector) => shown(selector).map((element) => element.textContent);
const click = (element) => element.dispatchEvent(new MouseEvent("click", { bubbles: true }));

/** Where the map draws an element, in whole pixels: left, top, width and height. */
function box(selector) {
  const element = one(selector);
  const { x, y, width, height } = element.getBBox();
  const { a: scale, e: right, f: down } = element.getCTM();
  return [x * scale + right, y * scale + down, width * scale, height * scale].map(Math.round);
}

function drag(right, down) {
  const at = (x, y) => ({ bubbles: true, pointerId: 1, clientX: 300 + x, clientY: 400 + y });
  one("#map").dispatchEvent(new PointerEvent("pointerdown", at(0, 0)));
  one("#map").dispatchEvent(new PointerEvent("pointermove", at(right, down)));
  one("#map").dispatchEvent(new PointerEvent("pointerup", at(right, down)));
}

function turnWheel(deltaY) {
  one("#map").dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: 300, clientY: 400, cancelable: true }));
}

function report(steps) {
  try {
    steps();
  } catch (error) {
    pageErrors.push(String(error));
  }
  note("errors", pageErrors);
  note("requests", performance.getEntriesByType("resource").length);
  const bytes = new TextEncoder().encode(JSON.stringify(notes));
  document.body.textContent = `NOTES[${bytes.join(",")}]`;
}
