"use strict";

/** A network in an SVG element, which pans and zooms. */
class NetworkMap {
  static MARGIN = 36;
  static MAX_ZOOM = 2000;
  static MAX_LABELS = 70;
  /** A link shorter than this many pixels has no room for an arrow. */
  static MIN_ARROW_LINK = 28;
  /** A pointer that moves fewer pixels than this has clicked, and not dragged. */
  static CLICK_DISTANCE = 4;

  /**
   * @param {SVGSVGElement} svg
   * @param {{places: number[][], names: string[], byDemand: number[], closed: number[], links: number[][], existing: number[],
   *   oneWay: number[]}} network
   * @param {(investment: number) => void} onClick
   */
  constructor(svg, network, onClick) {
    this.svg = svg;
    this.network = network;
    this.scale = 1;
    this.shift = [0, 0];
    /** @type {number[]} The stops that are labelled before all others. */
    this.named = [];
    this.layers = this.add(svg, "g", "layers");
    this.drawLinks(this.add(this.layers, "path", "candidate"), [...network.links.keys()]);
    this.drawLinks(this.add(this.layers, "path", "existing"), network.existing);
    this.earlier = this.add(this.layers, "path", "earlier");
    this.investments = this.add(this.layers, "g", "new");
    this.chosen = this.add(this.layers, "path", "chosen");
    this.drawStops(this.add(this.layers, "path", "closed"), network.closed);
    this.stops = this.add(this.layers, "path", "stops");
    this.drawStops(this.stops, network.byDemand);
    /** @type {number[]} The one-way links of the design on show. */
    this.oneWay = [];
    this.arrows = this.add(svg, "path", "arrows");
    this.labels = this.add(svg, "g", "labels");
    this.listen(onClick);
    this.showAll();
  }

  /** @param {Element} parent @param {string} tag @param {string} className @returns {SVGElement} */
  add(parent, tag, className) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    element.setAttribute("class", className);
    return parent.appendChild(element);
  }

  /** @param {SVGElement} path @param {number[][]} chains Each is a list of stops. */
  drawChains(path, chains) {
    const chain = (stops) => "M" + stops.map((stop) => this.network.places[stop].join(" ")).join("L");
    path.setAttribute("d", chains.map(chain).join(""));
  }

  /** @param {SVGElement} path @param {number[]} links */
  drawLinks(path, links) {
    this.drawChains(path, links.map((link) => this.network.links[link]));
  }

  /** @param {SVGElement} path @param {number[]} stops */
  drawStops(path, stops) {
    this.drawChains(path, stops.map((stop) => [stop, stop]));
  }

  /**
   * @param {{links: number[], load: number}[]} investments @param {number[]} earlier The links of earlier periods.
   * @param {(index: number) => string} nameOf
   */
  drawInvestments(investments, earlier, nameOf) {
    const inDesign = new Set([...this.network.existing, ...earlier, ...investments.flatMap(({ links }) => links)]);
    this.oneWay = this.network.oneWay.filter((link) => inDesign.has(link));
    this.drawLinks(this.earlier, earlier);
    const maxLoad = investments.reduce((max, { load }) => Math.max(max, load), Number.MIN_VALUE);
    const isCrowded = this.network.links.length > 1500;
    const [thinnest, widest] = isCrowded ? [1, 5] : [2.5, 9];
    this.investments.replaceChildren();
    investments.forEach(({ links, load }, index) => {
      const path = this.add(this.investments, "path", "");
      this.drawLinks(path, links);
      path.dataset.investment = index;
      path.setAttribute("stroke-width", thinnest + ((widest - thinnest) * load) / maxLoad);
      this.add(path, "title", "").textContent = nameOf(index);
    });
    this.update();
  }

  /** Marks `chains`, and labels their stops. @param {number[][]} chains @param {string} kind */
  choose(chains, kind) {
    this.drawChains(this.chosen, chains);
    this.chosen.setAttribute("class", `chosen ${kind}`);
    this.svg.classList.toggle("shows-line", kind === "line");
    const ends = chains.flatMap((stops) => [stops[0], stops.at(-1)]);
    this.named = [...new Set([...ends, ...chains.flat()])];
    this.update();
  }

  showAll() {
    this.fit(this.network.byDemand, 1, Infinity);
    this.leastScale = this.scale;
  }

  /** Zooms to what was chosen, with enough around it to see where it is. */
  showChosen() {
    this.fit(this.named, 0.6, this.leastScale * Math.max(1, Math.sqrt(this.network.places.length) / 5));
  }

  /** @param {number[]} stops @param {number} share Of the map, which they fill. @param {number} maxScale */
  fit(stops, share, maxScale) {
    const size = this.size();
    const ranges = [0, 1].map((axis) => {
      const values = stops.map((stop) => this.network.places[stop][axis]);
      return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    });
    const room = (axis) => Math.max(size[axis] - 2 * NetworkMap.MARGIN, 1);
    const scales = ranges.map(([low, high], axis) => (share * room(axis)) / Math.max(high - low, 1));
    // Something very short may exceed the usual scale, or it could not be seen.
    const filling = Math.min(...scales);
    this.scale = Math.min(filling, Math.max(maxScale, Math.min(filling / 8, 20 * maxScale)));
    this.shift = ranges.map(([low, high], axis) => size[axis] / 2 - (this.scale * (low + high)) / 2);
    this.update();
  }

  /** @returns {number[]} */
  size() {
    const { width, height } = this.svg.getBoundingClientRect();
    return [width, height];
  }

  /** @param {number} factor @param {number[]} at The pixel that stays where it is. */
  zoom(factor, at = this.size().map((side) => side / 2)) {
    const scale = Math.min(Math.max(this.scale * factor, this.leastScale / 2), this.leastScale * NetworkMap.MAX_ZOOM);
    this.shift = this.shift.map((shift, axis) => at[axis] - ((at[axis] - shift) * scale) / this.scale);
    this.scale = scale;
    this.update();
  }

  /** @param {number[]} pixels */
  pan(pixels) {
    this.shift = this.shift.map((shift, axis) => shift + pixels[axis]);
    this.update();
  }

  update() {
    const [width, height] = this.size();
    this.layers.setAttribute("transform", `translate(${this.shift.join(" ")}) scale(${this.scale})`);
    const pixel = (stop) => this.network.places[stop].map((at, axis) => at * this.scale + this.shift[axis]);
    const isVisible = ([x, y]) => x >= 0 && y >= 0 && x <= width && y <= height;
    const visible = this.network.byDemand.filter((stop) => isVisible(pixel(stop)));
    this.stops.setAttribute("stroke-width", visible.length > 600 ? 1.5 : visible.length > 120 ? 3 : 5);
    this.drawLabels(this.named.filter((stop) => isVisible(pixel(stop))), visible, pixel, width);
    this.drawArrows(this.oneWay.map((link) => this.network.links[link].map(pixel)).filter((ends) => ends.some(isVisible)));
  }

  /** Each arrow is past the middle, so that two opposite links show both. @param {number[][][]} links Their ends in pixels. */
  drawArrows(links) {
    const arrow = ([[x, y], [toX, toY]]) => {
      const length = Math.hypot(toX - x, toY - y);
      if (length < NetworkMap.MIN_ARROW_LINK) return "";
      const [dx, dy] = [(5 * (toX - x)) / length, (5 * (toY - y)) / length];
      const [tipX, tipY] = [x + 0.7 * (toX - x), y + 0.7 * (toY - y)];
      return `M${tipX - dx - dy} ${tipY - dy + dx}L${tipX} ${tipY}L${tipX - dx + dy} ${tipY - dy - dx}`;
    };
    this.arrows.setAttribute("d", links.map(arrow).join(""));
  }

  /**
   * Labels the named stops and then the busiest, wherever there is room.
   * @param {number[]} named @param {number[]} others @param {(stop: number) => number[]} pixel @param {number} width
   */
  drawLabels(named, others, pixel, width) {
    const taken = [];
    this.labels.replaceChildren();
    for (const stop of new Set([...named, ...others.slice(0, 4 * NetworkMap.MAX_LABELS)])) {
      const name = this.network.names[stop];
      const text = name.length > 30 ? name.slice(0, 29) + "…" : name;
      const [x, y] = pixel(stop);
      const length = 7 * text.length;
      const left = x + 7 + length > width ? x - 7 - length : x + 7;
      const isNamed = named.includes(stop);
      const gap = isNamed ? 0 : 10;
      const overlaps = (box) => left < box.right + gap && box.left < left + length + gap && Math.abs(y - box.y) < 14 + gap;
      if (taken.length >= NetworkMap.MAX_LABELS || taken.some(overlaps)) continue;
      taken.push({ left, right: left + length, y });
      const label = this.add(this.labels, "text", isNamed ? "named" : "");
      label.textContent = text;
      label.setAttribute("x", left > x ? left : x - 7);
      label.setAttribute("y", y - 5);
      label.setAttribute("text-anchor", left > x ? "start" : "end");
    }
  }

  /** @param {(investment: number) => void} onClick */
  listen(onClick) {
    const at = (event) => {
      const { left, top } = this.svg.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const pointers = new Map();
    let dragged = 0;
    this.svg.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, at(event));
      dragged = 0;
    });
    window.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      const now = at(event);
      const other = [...pointers.values()].find((place) => place !== before);
      pointers.set(event.pointerId, now);
      dragged += distance(before, now);
      if (other) this.zoom(distance(now, other) / Math.max(distance(before, other), 1), other);
      else this.pan([now[0] - before[0], now[1] - before[1]]);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      window.addEventListener(type, (event) => pointers.delete(event.pointerId));
    }
    this.svg.addEventListener("click", ({ target }) => {
      if (dragged < NetworkMap.CLICK_DISTANCE && target.dataset.investment) onClick(Number(target.dataset.investment));
    });
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
      this.zoom(Math.exp(-pixels / 400), at(event));
    };
    this.svg.addEventListener("wheel", onWheel, { passive: false });
    this.svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.pan(step);
    });
    let lastSize = String(this.size());
    window.addEventListener("resize", () => {
      if (String(this.size()) !== lastSize) this.showAll();
      lastSize = String(this.size());
    });
  }
}
