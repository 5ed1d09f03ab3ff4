
/** The names and loads on a map, wherever there is room. */
class Labels {
  static MAX_STOPS = 70;
  static MAX_STREETS = 45;
  static MAX_LOADS = 40;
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
   * Writes `name` along the step between two pixels, on one `side` of it.
   * @param {string} name @param {number[][]} step @param {string} className @param {number[]} mapSize @param {1 | -1} side
   * @returns {boolean} Whether it fits.
   */
  addAlong(name, step, className, mapSize, side) {
    const text = Labels.shortened(name);
    const angle = Math.atan((step[1][1] - step[0][1]) / (step[1][0] - step[0][0])) || 0;
    const reach = [Math.cos(angle), Math.sin(angle)].map((part) => Math.abs((part * Labels.LETTER_WIDTH * text.length) / 2) + 12);
    // The middle is often taken by a crossing street's name.
    for (const share of Geometry.distance(...step) > 200 ? [0.5, 0.25, 0.75] : [0.5]) {
      const middle = Geometry.along(step, share);
      if (middle.some((at, axis) => at < reach[axis] || at > mapSize[axis] - reach[axis])) continue;
      const beside = [middle[0] + 12 * side * Math.sin(angle), middle[1] - 12 * side * Math.cos(angle)];
      const label = this.add(text, beside, angle, className.includes("named"));
      if (!label) continue;
      label.setAttribute("class", className);
      label.setAttribute("transform", `translate(${beside.join(" ")}) rotate(${(angle * 180) / Math.PI}) translate(0 4)`);
      return true;
    }
    return false;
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
    const label = addSvg(this.group, "text", isChosen ? "named" : "");
    label.textContent = text;
    return label;
  }

  /** @param {string} name @returns {string} */
  static shortened(name) {
    return name.length > 30 ? name.slice(0, 29) + "…" : name;
  }
}
