
/** A network in an SVG element, which pans and zooms. */
class NetworkMap {
  static MARGIN = 36;
  static MAX_ZOOM = 2000;
  static CROWDED_LINKS = 1500;
  /** A link shorter than this many pixels has no room for an arrow. */
  static MIN_ARROW_LINK = 28;
  /** A pointer that moves fewer pixels than this has clicked, and not dragged. */
  static CLICK_DISTANCE = 4;

  /**
   * @param {SVGSVGElement} svg
   * @param {{places: number[][], names: string[], byDemand: number[], closed: number[], links: number[][], existing: number[],
   *   oneWay: number[], streets: string[], streetOf: (number | null)[], metresPerUnit: number | null}} network
   * @param {(investment: number) => void} onClick
   */
  constructor(svg, network, onClick) {
    this.svg = svg;
    this.network = network;
    this.scale = 1;
    this.shift = [0, 0];
    /** @type {number[]} The places of what is chosen, whose stops are labelled before all others. */
    this.named = [];
    /** @type {number[]} The links that are chosen, and the others in the order in which their streets get labels. */
    this.chosenLinks = [];
    this.byRank = [];
    this.layers = this.add(svg, "g", "layers");
    this.drawLinks(this.add(this.layers, "path", "candidate"), [...network.links.keys()]);
    this.drawLinks(this.add(this.layers, "path", "existing"), network.existing);
    this.earlier = this.add(this.layers, "path", "earlier");
    this.investments = this.add(this.layers, "g", "new");
    this.loads = this.add(this.layers, "g", "loads");
    this.chosen = this.add(this.layers, "path", "chosen");
    this.closed = this.add(this.layers, "path", "closed");
    this.drawStops(this.closed, network.closed);
    this.stops = this.add(this.layers, "path", "stops");
    this.drawStops(this.stops, network.byDemand);
    this.isCrowded = network.links.length > NetworkMap.CROWDED_LINKS;
    // So many stops would hide the design.
    if (this.isCrowded) this.earlier.before(this.closed, this.stops);
    /** @type {number[]} The one-way links of the design on show. */
    this.oneWay = [];
    this.arrows = this.add(svg, "path", "arrows");
    this.labels = new Labels(this.add(svg, "g", "labels"));
    this.scaleBar = this.add(svg, "g", "scale-bar");
    this.listen(onClick);
    this.showAll();
  }

  /** @param {Element} parent @param {string} tag @param {string} className @returns {SVGElement} */
  add(parent, tag, className) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    element.setAttribute("class", className);
    return parent.appendChild(element);
  }

  /** @param {SVGElement} path @param {number[][]} chains Each is a list of places. */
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
    const named = this.network.streetOf.length ? [...investments.flatMap(({ links }) => links), ...earlier, ...this.network.links.keys()] : [];
    this.byRank = named.filter((link) => this.network.streetOf[link] !== null);
    this.drawLinks(this.earlier, earlier);
    const maxLoad = investments.reduce((max, { load }) => Math.max(max, load), Number.MIN_VALUE);
    const [thinnest, widest] = this.isCrowded ? [1.5, 5] : [2.5, 9];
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

  /** Shows loads in place of the design, or with `null` the design again. @param {ReturnType<Loads["bands"]> | null} bands */
  drawLoads(bands) {
    this.svg.classList.toggle("shows-loads", bands !== null);
    this.loads.replaceChildren();
    for (const { links, kind, width } of bands ?? []) {
      const path = this.add(this.loads, "path", kind);
      path.setAttribute("stroke-width", width);
      this.drawLinks(path, links);
    }
  }

  /** Marks `chains`, and labels their stops and the streets of `links`. @param {number[][]} chains @param {string} kind @param {number[]} links */
  choose(chains, kind, links = []) {
    this.chosenLinks = links.filter((link) => this.network.streets[this.network.streetOf[link]]);
    this.drawChains(this.chosen, chains);
    this.chosen.setAttribute("class", `chosen ${kind}`);
    this.svg.classList.toggle("shows-line", kind === "line");
    const ends = chains.flatMap((stops) => [stops[0], stops.at(-1)]);
    this.named = [...new Set([...ends, ...chains.flat()])];
    this.update();
  }

  showAll() {
    this.fit([...this.network.places.keys()], 1, Infinity);
    this.leastScale = this.scale;
  }

  /** Zooms to what was chosen, with enough around it to see where it is. */
  showChosen() {
    this.fit(this.named, 0.6, this.leastScale * Math.max(1, Math.sqrt(this.network.names.length) / 5));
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
    // On a street map, most stops are mere junctions.
    const shown = visible.length * (this.network.streets.length ? 10 : 1);
    const stopWidth = shown > 600 ? 1.5 : shown > 120 ? 3 : 5;
    this.stops.setAttribute("stroke-width", stopWidth);
    this.closed.setAttribute("stroke-width", 1.4 * stopWidth);
    this.svg.classList.toggle("dense", this.isCrowded && visible.length > 600);
    const steps = (links) => links.map((link) => this.longestStep(link).map(pixel));
    this.drawArrows(steps(this.oneWay).filter((ends) => ends.some(isVisible)));
    this.labels.clear();
    this.labelStops(this.named.filter((stop) => isVisible(pixel(stop))), true, pixel);
    const labelled = new Set();
    this.labelStreets(this.chosenLinks, true, labelled, pixel, isVisible);
    const chosen = new Set(this.named);
    this.labelStops(visible.filter((stop) => !chosen.has(stop)), false, pixel);
    this.labelStreets(this.byRank, false, labelled, pixel, isVisible);
    this.drawScaleBar(height);
  }

  /** @param {number} link @returns {number[]} The ends of its longest step. */
  longestStep(link) {
    const course = this.network.links[link];
    const length = (step) => Math.hypot(...[0, 1].map((axis) => this.network.places[course[step]][axis] - this.network.places[course[step + 1]][axis]));
    let longest = 0;
    for (let step = 1; step + 1 < course.length; step++) if (length(step) > length(longest)) longest = step;
    return course.slice(longest, longest + 2);
  }

  /** @param {number[]} places @param {boolean} areChosen @param {(place: number) => number[]} pixel */
  labelStops(places, areChosen, pixel) {
    const [width] = this.size();
    let room = Labels.MAX_STOPS - this.labels.group.children.length;
    for (const stop of places.filter((place) => this.network.names[place]).slice(0, 4 * Labels.MAX_STOPS)) {
      if (room > 0 && this.labels.addStop(this.network.names[stop], pixel(stop), areChosen, width)) room--;
    }
  }

  /**
   * Labels each street once, unless it is `labelled` already.
   * @param {number[]} links @param {boolean} areChosen @param {Set<number>} labelled
   * @param {(place: number) => number[]} pixel @param {(at: number[]) => boolean} isVisible
   */
  labelStreets(links, areChosen, labelled, pixel, isVisible) {
    const size = this.size();
    let tries = 20 * Labels.MAX_STREETS;
    for (const link of links) {
      const street = this.network.streetOf[link];
      if (labelled.size >= Labels.MAX_STREETS || tries === 0) return;
      if (labelled.has(street) || !this.network.links[link].some((place) => isVisible(pixel(place)))) continue;
      tries--;
      if (this.labels.addStreet(this.network.streets[street], this.longestStep(link).map(pixel), areChosen, size)) labelled.add(street);
    }
  }

  /** A bar of 1, 2 or 5 times a power of ten metres. @param {number} height That of the map. */
  drawScaleBar(height) {
    this.scaleBar.replaceChildren();
    const metresPerPixel = this.network.metresPerUnit / this.scale;
    if (!(metresPerPixel > 0 && Number.isFinite(metresPerPixel))) return;
    const power = 10 ** Math.floor(Math.log10(140 * metresPerPixel));
    const metres = power * [5, 2, 1].find((factor) => factor === 1 || factor * power <= 140 * metresPerPixel);
    this.add(this.scaleBar, "path", "").setAttribute("d", `M14 ${height - 19}v5h${metres / metresPerPixel}v-5`);
    const text = this.add(this.scaleBar, "text", "");
    text.textContent = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
    text.setAttribute("x", 19);
    text.setAttribute("y", height - 20);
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
