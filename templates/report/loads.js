
/** @param {number} value @returns {string} */
function readable(value) {
  return value.toLocaleString("en", Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

/** @param {string} kind @param {string} text @returns {HTMLElement} */
function legendEntry(kind, text) {
  const entry = document.createElement("span");
  entry.appendChild(document.createElement("i")).className = kind;
  entry.append(text);
  return entry;
}

/** The loads today and with a design, on one scale so that they can be compared. */
class Loads {
  /** Links are drawn in so many widths, since one path for each would be slow on a large map. */
  static WIDTHS = 12;
  static WIDEST = 11;

  /** @param {number[][] | null} before @param {number[][]} after Each is a list of links with their loads. @param {string} unit */
  constructor(before, after, unit) {
    const change = new Map(after);
    for (const [link, load] of before ?? []) change.set(link, (change.get(link) ?? 0) - load);
    this.views = { before: new Map(before), after: new Map(after), change };
    this.hasToday = before !== null;
    this.unit = unit;
  }

  /** @param {string} view @returns {number} The load that is drawn widest. */
  largest(view) {
    const loads = view === "change" ? [...this.views.change] : [...this.views.before, ...this.views.after];
    return loads.reduce((largest, [, load]) => Math.max(largest, Math.abs(load)), 0);
  }

  /** @param {string} view @returns {number[][]} The links that it shows with their loads, the largest first. */
  shown(view) {
    // Smaller changes are mostly the rounding of loads that stay the same.
    const least = view === "change" ? 0.005 * this.largest(view) : 0;
    return [...this.views[view]].filter(([, load]) => Math.abs(load) > least).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  }

  /** @param {string} view @returns {{links: number[], kind: string, width: number}[]} The thinnest first. */
  bands(view) {
    const largest = this.largest(view);
    const bands = new Map();
    for (const [link, load] of this.shown(view).reverse()) {
      const width = Math.max((Math.round((Math.abs(load) / largest) * Loads.WIDTHS) * Loads.WIDEST) / Loads.WIDTHS, 0.6);
      const kind = view !== "change" ? "load" : load > 0 ? "more" : "fewer";
      if (!bands.has(kind + width)) bands.set(kind + width, { links: [], kind, width });
      bands.get(kind + width).links.push(link);
    }
    return [...bands.values()];
  }

  /** @param {string} view @returns {[number, string][]} The links that it shows, with their loads as text. */
  figures(view) {
    return this.shown(view).map(([link, load]) => [link, (view === "change" && load > 0 ? "+" : "") + readable(load)]);
  }

  /** @param {number} link @returns {string} */
  describe(link) {
    const [before, after] = [this.views.before, this.views.after].map((loads) => readable(loads.get(link) ?? 0));
    return this.hasToday ? `${before} ${this.unit} today, ${after} with this design` : `${after} ${this.unit}`;
  }

  /** @param {string} view @returns {HTMLElement[]} */
  legend(view) {
    const amount = readable(this.largest(view));
    const entries = view === "change" ? { more: `${amount} more ${this.unit}`, fewer: `${amount} fewer` } : { load: `${amount} ${this.unit}` };
    return Object.entries(entries).map(([kind, text]) => legendEntry(`band ${kind}`, text));
  }
}
