"use strict";

/** The names of stops and streets on a map, wherever there is room. */
class Labels {
  static MAX_STOPS = 70;
  static MAX_STREETS = 45;
  static LETTER_WIDTH = 7;

  /** @param {SVGElement} group */
  constructor(group) {
    this.group = group;
    /** @type {number[][]} Points along the labels so far, in pixels. */
    this.taken = [];
  }

  clear() {
    this.group.replaceChildren();
    this.taken = [];
  }

  /**
   * @param {string} name @param {number[]} at The pixel of its stop. @param {boolean} isChosen
   * @param {number} mapWidth @returns {boolean} Whether it fits.
   */
  addStop(name, [x, y], isChosen, mapWidth) {
    const text = Labels.shortened(name);
    const length = Labels.LETTER_WIDTH * text.length;
    const side = x + 7 + length > mapWidth ? -1 : 1;
    const label = this.add(text, [x + side * (7 + length / 2), y - 9], 0, isChosen);
    label?.setAttribute("x", x + 7 * side);
    label?.setAttribute("y", y - 5);
    label?.setAttribute("text-anchor", side > 0 ? "start" : "end");
    return Boolean(label);
  }

  /**
   * Writes `name` along the step between two pixels.
   * @param {string} name @param {number[][]} step @param {boolean} isChosen @param {number[]} mapSize
   * @returns {boolean} Whether it fits.
   */
  addStreet(name, [[x, y], [toX, toY]], isChosen, mapSize) {
    const text = Labels.shortened(name);
    const angle = Math.atan((toY - y) / (toX - x)) || 0;
    const middle = [(x + toX) / 2, (y + toY) / 2];
    const reach = [Math.cos(angle), Math.sin(angle)].map((part) => Math.abs((part * Labels.LETTER_WIDTH * text.length) / 2) + 12);
    if (middle.some((at, axis) => at < reach[axis] || at > mapSize[axis] - reach[axis])) return false;
    const label = this.add(text, [middle[0] + 11 * Math.sin(angle), middle[1] - 11 * Math.cos(angle)], angle, isChosen);
    label?.classList.add("street");
    label?.setAttribute("transform", `translate(${middle.join(" ")}) rotate(${(angle * 180) / Math.PI}) translate(0 -7)`);
    return Boolean(label);
  }

  /** @param {string} text @param {number[]} middle @param {number} angle @param {boolean} isChosen @returns {SVGElement | null} */
  add(text, [x, y], angle, isChosen) {
    const length = Labels.LETTER_WIDTH * text.length;
    const count = Math.ceil(length / 12);
    const offsets = Array.from({ length: count + 1 }, (_, step) => (step / count - 0.5) * length);
    const points = offsets.map((offset) => [x + offset * Math.cos(angle), y + offset * Math.sin(angle)]);
    const gap = isChosen ? 14 : 22;
    const isNear = (a, b) => Math.abs(a[0] - b[0]) < gap && Math.abs(a[1] - b[1]) < gap;
    if (points.some((point) => this.taken.some((other) => isNear(point, other)))) return null;
    this.taken.push(...points);
    const label = this.group.appendChild(document.createElementNS(this.group.namespaceURI, "text"));
    label.setAttribute("class", isChosen ? "named" : "");
    label.textContent = text;
    return label;
  }

  /** @param {string} name @returns {string} */
  static shortened(name) {
    return name.length > 30 ? name.slice(0, 29) + "…" : name;
  }
}
