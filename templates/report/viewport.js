
/** The part of a map that is on show, and the gestures that move it. */
class Viewport {
  static MARGIN = 44;
  static MAX_ZOOM = 2000;
  /** A pointer that moves fewer pixels than this has clicked, and not dragged. */
  static CLICK_DISTANCE = 4;

  /** @param {HTMLElement} element @param {() => void} onMove @param {(pixel: number[]) => void} onClick */
  constructor(element, onMove, onClick) {
    this.element = element;
    this.onMove = onMove;
    this.scale = 1;
    this.leastScale = 1;
    this.shift = [0, 0];
    this.size = this.measure();
    this.listenToMouse(onClick);
    this.listenToFingers();
    this.listenToKeys();
  }

  /** @returns {number[]} */
  measure() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  /** @param {number[]} place @returns {number[]} */
  pixel([x, y]) {
    return [x * this.scale + this.shift[0], y * this.scale + this.shift[1]];
  }

  /** @param {number[]} bounds Of places. @returns {boolean} Whether any of it is on show. */
  shows([left, top, right, bottom]) {
    const { scale, shift, size } = this;
    return right * scale + shift[0] >= 0 && left * scale + shift[0] <= size[0] && bottom * scale + shift[1] >= 0 && top * scale + shift[1] <= size[1];
  }

  /** @param {number[]} bounds @param {number} share Of the map, which they fill. @param {number} maxScale */
  fit([left, top, right, bottom], share, maxScale) {
    const scales = [right - left, bottom - top].map((span, axis) => (share * Math.max(this.size[axis] - 2 * Viewport.MARGIN, 1)) / Math.max(span, 1));
    // Something very short may exceed the usual scale, or it could not be seen.
    const filling = Math.min(...scales);
    this.scale = Math.min(filling, Math.max(maxScale, left === right && top === bottom ? 0 : Math.min(filling / 8, 20 * maxScale)));
    this.shift = [left + right, top + bottom].map((sum, axis) => (this.size[axis] - this.scale * sum) / 2);
  }

  /** @param {number} factor @param {number[]} at The pixel that stays where it is. */
  zoom(factor, at = this.size.map((side) => side / 2)) {
    const scale = Math.min(Math.max(this.scale * factor, this.leastScale / 2), this.leastScale * Viewport.MAX_ZOOM);
    this.shift = this.shift.map((shift, axis) => at[axis] - ((at[axis] - shift) * scale) / this.scale);
    this.scale = scale;
    this.onMove();
  }

  /** @param {number[]} from @param {number[]} to */
  pan(from, to) {
    this.shift = this.shift.map((shift, axis) => shift + to[axis] - from[axis]);
    this.onMove();
  }

  /** @param {{clientX: number, clientY: number}} event @returns {number[]} */
  at({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** @param {(pixel: number[]) => void} onClick */
  listenToMouse(onClick) {
    let [held, dragged] = [null, 0];
    this.element.addEventListener("pointerdown", (event) => ([held, dragged] = [event.pointerType === "touch" ? null : this.at(event), 0]));
    window.addEventListener("pointermove", (event) => {
      if (!held) return;
      const before = held;
      held = this.at(event);
      dragged += Geometry.distance(before, held);
      this.pan(before, held);
    });
    for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, () => (held = null));
    this.element.addEventListener("click", (event) => dragged < Viewport.CLICK_DISTANCE && onClick(this.at(event)));
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
      this.zoom(Math.exp(-pixels / 400), this.at(event));
    };
    this.element.addEventListener("wheel", onWheel, { passive: false });
  }

  /** One finger scrolls the page, and two move the map. */
  listenToFingers() {
    let fingers = [];
    const onTouch = (event) => {
      const before = fingers;
      fingers = [...event.touches].map((touch) => this.at(touch));
      if (fingers.length !== 2) return;
      if (event.cancelable) event.preventDefault();
      if (event.type !== "touchmove" || before.length !== 2) return;
      this.pan(Geometry.along(before, 0.5), Geometry.along(fingers, 0.5));
      this.zoom(Geometry.distance(...fingers) / Math.max(Geometry.distance(...before), 1), Geometry.along(fingers, 0.5));
    };
    for (const type of ["touchstart", "touchmove", "touchend"]) this.element.addEventListener(type, onTouch, { passive: false });
  }

  listenToKeys() {
    this.element.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (!(step || factor) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      if (step) this.pan([0, 0], step);
      else this.zoom(factor);
    });
  }
}

/** An SVG image of the map. The browser can move it far more quickly than draw it again. */
class Sheet {
  /** @param {Viewport} viewport @param {string} className */
  constructor(viewport, className) {
    this.viewport = viewport;
    this.svg = addSvg(viewport.element, "svg", className);
    this.scale = NaN;
  }

  /** Notes that it is drawn as the viewport stands now. Its view box lets a printed page scale it. */
  reset() {
    ({ scale: this.scale, shift: this.shift } = this.viewport);
    this.svg.setAttribute("viewBox", `0 0 ${this.viewport.size.join(" ")}`);
    this.svg.style.transform = "";
  }

  follow() {
    const factor = this.viewport.scale / this.scale;
    const [x, y] = this.viewport.shift.map((shift, axis) => shift - factor * this.shift[axis]);
    this.svg.style.transform = `translate(${x}px, ${y}px) scale(${factor})`;
  }
}
