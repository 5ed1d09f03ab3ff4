
/** A network that pans and zooms. Links are on one sheet, and what is measured in pixels is on another. */
class NetworkMap {
  static CROWDED_LINKS = 1500;
  /** The links of a crowded map are split into paths by squares of this side, so that the browser can skip those out of sight. */
  static SQUARE = 4000;
  /** A crowded map is drawn again once it has stood still for so many milliseconds. */
  static REST = 150;
  /** In pixels: the shortest step with room for an arrow, a load or a name, and how near a click must come. */
  static MIN_ARROW_STEP = 28;
  static MIN_LOAD_STEP = 44;
  static MIN_STREET_STEP = 70;
  static REACH = 12;
  static LARGEST_GAIN = 22;

  /**
   * @param {HTMLElement} element
   * @param {{places: number[][], names: string[], byDemand: number[], closed: number[], links: number[][], existing: number[],
   *   oneWay: number[], streets: string[], streetOf: (number | null)[], metresPerUnit: number | null}} network
   * @param {(pixel: number[]) => void} onClick
   */
  constructor(element, network, onClick) {
    this.element = element;
    this.network = network;
    this.isCrowded = network.links.length > NetworkMap.CROWDED_LINKS;
    this.bounds = network.links.map((course) => this.boundsOf(course));
    this.view = new Viewport(element, () => this.move(), onClick);
    [this.linkSheet, this.pixelSheet, this.fixedSheet] = ["links", "pixels", "scale-bar"].map((name) => new Sheet(this.view, name));
    this.layers = addSvg(this.linkSheet.svg, "g");
    const order = this.isCrowded
      ? ["chosen", "candidate", "existing", "closed", "stops", "earlier", "new", "loads", "trip"]
      : ["chosen", "candidate", "existing", "earlier", "new", "loads", "trip", "closed", "stops"];
    this.layer = Object.fromEntries(order.map((name) => [name, addSvg(this.layers, "g", name)]));
    const existing = new Set(network.existing);
    this.drawLinks(this.layer.candidate, [...network.links.keys()].filter((link) => !existing.has(link)));
    this.drawLinks(this.layer.existing, network.existing);
    this.drawChains(this.layer.closed, network.closed.map((stop) => [stop, stop]));
    this.drawChains(this.layer.stops, network.byDemand.map((stop) => [stop, stop]));
    this.circles = addSvg(this.pixelSheet.svg, "g", "gains");
    this.arrows = addSvg(this.pixelSheet.svg, "path", "arrows");
    this.labels = new Labels(addSvg(this.pixelSheet.svg, "g", "labels"));
    /** @type {number[]} The places and the links of what is chosen, which are labelled before all others. */
    [this.named, this.chosenLinks] = [[], []];
    /** @type {number[]} The links of the design on show by their directions, and all in the order in which streets get labels. */
    [this.oneWay, this.twoWay, this.byRank] = [[], [], []];
    /** @type {[number, string][]} Links with their loads. */
    this.figures = [];
    /** @type {number[][]} Stops with the travel that is saved there, the most first. */
    this.gains = [];
    this.showAll();
    window.addEventListener("beforeprint", () => this.draw());
    window.addEventListener("resize", () => {
      if (matchMedia("print").matches || String(this.view.measure()) === String(this.view.size)) return;
      this.view.size = this.view.measure();
      this.showAll();
    });
  }

  /** @param {number[]} places @returns {number[]} */
  boundsOf(places) {
    return Geometry.bounds(places.map((place) => this.network.places[place]));
  }

  /** @param {SVGElement} group @param {number[][]} chains Each is a list of places. */
  drawChains(group, chains) {
    const paths = new Map();
    for (const chain of chains) {
      const points = chain.map((place) => this.network.places[place]);
      const square = this.isCrowded ? String(points[0].map((at) => Math.floor(at / NetworkMap.SQUARE))) : "";
      paths.set(square, (paths.get(square) ?? "") + "M" + points.map((point) => point.join(" ")).join("L"));
    }
    group.replaceChildren();
    for (const path of paths.values()) addSvg(group, "path").setAttribute("d", path);
  }

  /** @param {SVGElement} group @param {number[]} links */
  drawLinks(group, links) {
    this.drawChains(group, links.map((link) => this.network.links[link]));
  }

  /** @param {SVGElement} layer @param {{links: number[], kind: string, width: number}[]} bands */
  drawBands(layer, bands) {
    layer.replaceChildren();
    for (const { links, kind, width } of bands) {
      const group = addSvg(layer, "g", kind);
      group.setAttribute("stroke-width", width);
      this.drawLinks(group, links);
    }
  }

  /** @param {{links: number[], load: number}[]} investments @param {number[]} earlier The links of earlier periods. */
  showDesign(investments, earlier) {
    const { existing, oneWay, links, streets, streetOf } = this.network;
    const added = [...investments.flatMap((item) => item.links), ...earlier];
    const inDesign = new Set([...existing, ...added]);
    this.oneWay = oneWay.filter((link) => inDesign.delete(link));
    this.twoWay = [...inDesign];
    this.byRank = streets.length ? [...added, ...links.keys()].filter((link) => streetOf[link] !== null) : [];
    this.drawLinks(this.layer.earlier, earlier);
    const maxLoad = investments.reduce((max, { load }) => Math.max(max, load), Number.MIN_VALUE);
    const [thinnest, widest] = this.isCrowded ? [1.5, 5] : [2.5, 9];
    const byWidth = new Map();
    for (const item of investments) {
      const width = Math.round(4 * (thinnest + ((widest - thinnest) * item.load) / maxLoad)) / 4;
      if (!byWidth.has(width)) byWidth.set(width, { links: [], kind: "", width });
      for (const link of item.links) byWidth.get(width).links.push(link);
    }
    this.drawBands(this.layer.new, [...byWidth.values()]);
  }

  /** Shows the design, or loads in its place, or gains above it. @param {string} view @param {Loads} loads @param {number[][]} gains */
  show(view, loads, gains) {
    const showsLoads = view in loads.views;
    this.element.classList.toggle("shows-loads", showsLoads);
    this.drawBands(this.layer.loads, showsLoads ? loads.bands(view) : []);
    this.figures = showsLoads ? loads.figures(view) : [];
    this.gains = view === "gains" ? gains.filter(([, saved]) => saved > 0) : [];
    this.drawPixels();
  }

  /**
   * Marks `chains` from beneath, so that their loads stay in sight, and labels their stops and the streets of `links`.
   * @param {number[][]} chains @param {string} kind @param {number[]} links
   */
  choose(chains, kind, links = []) {
    this.chosenLinks = links.filter((link) => this.network.streets[this.network.streetOf[link]]);
    this.drawChains(this.layer.chosen, kind === "trips" ? [] : chains);
    this.drawChains(this.layer.trip, kind === "trips" ? chains : []);
    this.named = [...new Set([...chains.flatMap((places) => [places[0], places.at(-1)]), ...chains.flat()])];
    this.drawPixels();
  }

  showAll() {
    this.view.fit(Geometry.bounds(this.network.places), 1, Infinity);
    this.view.leastScale = this.view.scale;
    this.draw();
  }

  /** Zooms to what was chosen, with enough around it to see where it is. */
  showChosen() {
    this.view.fit(this.boundsOf(this.named), 0.7, this.view.leastScale * Math.max(1, Math.sqrt(this.network.names.length) / 5));
    this.draw();
  }

  move() {
    if (!this.isCrowded) return this.draw();
    this.linkSheet.follow();
    this.pixelSheet.follow();
    clearTimeout(this.timer);
    // A pan leaves the links as they are.
    this.timer = setTimeout(() => (this.linkSheet.scale === this.view.scale ? this.drawPixels() : this.draw()), NetworkMap.REST);
  }

  draw() {
    const { scale, shift, size } = this.view;
    this.element.style.setProperty("--shape", size.join(" / "));
    this.linkSheet.reset();
    this.layers.setAttribute("transform", `translate(${shift.join(" ")}) scale(${scale})`);
    const visible = this.visibleStops().length;
    // On a street map, most stops are mere junctions.
    const shown = visible * (this.network.streets.length ? 10 : 1);
    const stopWidth = shown > 600 ? 1.5 : shown > 120 ? 3 : 5;
    this.layer.stops.setAttribute("stroke-width", stopWidth);
    this.layer.closed.setAttribute("stroke-width", 1.4 * stopWidth);
    this.element.classList.toggle("dense", this.isCrowded && visible > 600);
    this.drawScaleBar();
    this.drawPixels();
  }

  drawPixels() {
    this.pixelSheet.reset();
    this.drawGains();
    this.drawArrows();
    this.labels.clear();
    this.labelStops(this.named.filter((place) => this.isVisible(place)), true);
    const [labelled, chosen] = [new Set(), new Set(this.named)];
    this.labelStreets(this.chosenLinks, "street named", labelled, 0);
    this.labelLoads();
    this.labelStops(this.visibleStops().filter((stop) => !chosen.has(stop)), false);
    for (const least of [NetworkMap.MIN_STREET_STEP, 0]) this.labelStreets(this.byRank, "street", labelled, least);
  }

  /** @param {number} place @returns {number[]} */
  pixel(place) {
    return this.view.pixel(this.network.places[place]);
  }

  /** @param {number} place @returns {boolean} */
  isVisible(place) {
    const [x, y] = this.network.places[place];
    return this.view.shows([x, y, x, y]);
  }

  /** @returns {number[]} */
  visibleStops() {
    return this.network.byDemand.filter((stop) => this.isVisible(stop));
  }

  /** @param {number} link @param {number} least @returns {number[][][]} What is in sight of its steps, in pixels; none if it spans fewer than `least`. */
  visibleSteps(link, least = 0) {
    const bounds = this.bounds[link];
    if (!this.view.shows(bounds) || (bounds[2] - bounds[0] + bounds[3] - bounds[1]) * this.view.scale < least) return [];
    const pixels = this.network.links[link].map((place) => this.pixel(place));
    return pixels.slice(1).map((to, index) => Geometry.clipped([pixels[index], to], this.view.size)).filter(Boolean);
  }

  /** @param {number} link @param {number} least @returns {number[][] | undefined} The longest of those, if it has that length. */
  longestStep(link, least = 0) {
    const steps = this.visibleSteps(link, least).filter((step) => Geometry.distance(...step) >= least);
    return steps.sort((a, b) => Geometry.distance(...b) - Geometry.distance(...a))[0];
  }

  /** @param {number[]} pixel @param {Iterable<number>} links @returns {number | undefined} The nearest, if one is near. */
  linkAt(pixel, links) {
    let [found, least] = [undefined, NetworkMap.REACH];
    for (const link of links) {
      const distance = Math.min(...this.visibleSteps(link).map((step) => Geometry.distanceToStep(pixel, step)));
      if (distance < least) [found, least] = [link, distance];
    }
    return found;
  }

  /** @param {number[]} pixel @returns {number} The place among the gains of the smallest circle there, or -1. */
  gainAt(pixel) {
    return this.gains.findLastIndex(([stop, saved]) => Geometry.distance(pixel, this.pixel(stop)) <= Math.max(this.radius(saved), 4));
  }

  /** @param {number} saved @returns {number} */
  radius(saved) {
    return NetworkMap.LARGEST_GAIN * Math.sqrt(saved / this.gains[0][1]) * (this.gains.length > 200 ? 0.5 : 1);
  }

  drawGains() {
    this.circles.replaceChildren();
    for (const [stop, saved] of this.gains.filter(([own]) => this.isVisible(own)).slice(0, 5000)) {
      const [circle, [cx, cy]] = [addSvg(this.circles, "circle"), this.pixel(stop)];
      for (const [name, value] of Object.entries({ cx, cy, r: this.radius(saved) })) circle.setAttribute(name, value);
    }
  }

  /** Each arrow is past the middle, so that two opposite links show both. On a two-way link, it would seem to be that one's. */
  drawArrows() {
    const steps = this.oneWay.map((link) => this.longestStep(link, NetworkMap.MIN_ARROW_STEP)).filter(Boolean);
    const twoWay = steps.length ? this.twoWay.flatMap((link) => this.visibleSteps(link, NetworkMap.MIN_ARROW_STEP / 4)) : [];
    const arrow = (step) => {
      const [x, y] = Geometry.along(step, 0.7);
      if (twoWay.some((other) => Geometry.distanceToStep([x, y], other) < 5)) return "";
      const [dx, dy] = [0, 1].map((axis) => (5 * (step[1][axis] - step[0][axis])) / Geometry.distance(...step));
      return `M${x - dx - dy} ${y - dy + dx}L${x} ${y}L${x - dx + dy} ${y - dy - dx}`;
    };
    this.arrows.setAttribute("d", steps.map(arrow).join(""));
  }

  /** @param {number[]} places @param {boolean} areChosen */
  labelStops(places, areChosen) {
    let room = Labels.MAX_STOPS;
    for (const stop of places.filter((place) => this.network.names[place]).slice(0, 4 * Labels.MAX_STOPS)) {
      if (room > 0 && this.labels.addStop(this.network.names[stop], this.pixel(stop), areChosen, this.view.size[0])) room--;
    }
  }

  labelLoads() {
    let room = Labels.MAX_LOADS;
    for (const [link, text] of this.figures) {
      const step = room > 0 && this.longestStep(link, NetworkMap.MIN_LOAD_STEP);
      if (step && this.labels.addAlong(text, step, "figure", this.view.size, -1)) room--;
    }
  }

  /**
   * Labels each street once, unless it is `labelled` already, at a step of `least` pixels or more.
   * @param {number[]} links @param {string} className @param {Set<number>} labelled @param {number} least
   */
  labelStreets(links, className, labelled, least) {
    let tries = 20 * Labels.MAX_STREETS;
    for (const link of links) {
      const street = this.network.streetOf[link];
      if (labelled.size >= Labels.MAX_STREETS || tries === 0) return;
      const step = !labelled.has(street) && this.longestStep(link, least);
      if (!step) continue;
      tries--;
      if (this.labels.addAlong(this.network.streets[street], step, className, this.view.size, 1)) labelled.add(street);
    }
  }

  /** A bar of 1, 2 or 5 times a power of ten metres. */
  drawScaleBar() {
    const [bar, height] = [this.fixedSheet.svg, this.view.size[1]];
    this.fixedSheet.reset();
    bar.replaceChildren();
    const metresPerPixel = this.network.metresPerUnit / this.view.scale;
    if (!(metresPerPixel > 0 && Number.isFinite(metresPerPixel))) return;
    const power = 10 ** Math.floor(Math.log10(140 * metresPerPixel));
    const metres = power * [5, 2, 1].find((factor) => factor === 1 || factor * power <= 140 * metresPerPixel);
    addSvg(bar, "path").setAttribute("d", `M14 ${height - 19}v5h${metres / metresPerPixel}v-5`);
    const text = addSvg(bar, "text");
    text.textContent = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
    text.setAttribute("x", 19);
    text.setAttribute("y", height - 20);
  }
}
