
/** The loads today and with a design, on one scale so that they can be compared. */
class Loads {
  /** Links are drawn in so many widths, since one path for each would be slow on a large map. */
  static WIDTHS = 12;
  static WIDEST = 11;

  /** @param {number[][]} before @param {number[][]} after Each is a list of links with their loads. */
  constructor(before, after) {
    const change = new Map(after);
    for (const [link, load] of before) change.set(link, (change.get(link) ?? 0) - load);
    this.views = { before, after, change: [...change] };
  }

  /** @param {string} view @returns {number} The load that is drawn widest. */
  largest(view) {
    const loads = view === "change" ? this.views.change : [...this.views.before, ...this.views.after];
    return loads.reduce((largest, [, load]) => Math.max(largest, Math.abs(load)), 0);
  }

  /** @param {string} view @returns {{links: number[], kind: string, width: number}[]} The thinnest first. */
  bands(view) {
    const largest = this.largest(view);
    const bands = new Map();
    for (const [link, load] of this.views[view]) {
      const share = Math.abs(load) / largest;
      // Smaller changes are mostly the rounding of loads that stay the same.
      if (!(share > (view === "change" ? 0.005 : 0))) continue;
      const width = Math.max((Math.round(share * Loads.WIDTHS) * Loads.WIDEST) / Loads.WIDTHS, 0.6);
      const kind = view !== "change" ? "load" : load > 0 ? "more" : "fewer";
      if (!bands.has(kind + width)) bands.set(kind + width, { links: [], kind, width });
      bands.get(kind + width).links.push(link);
    }
    return [...bands.values()].sort((a, b) => a.width - b.width);
  }

  /** @param {string} view @returns {HTMLElement[]} */
  legend(view) {
    const amount = this.largest(view).toLocaleString("en", { maximumSignificantDigits: 3 });
    const entries = view === "change" ? { more: `${amount} more passengers`, fewer: `${amount} fewer` } : { load: `${amount} passengers` };
    return Object.entries(entries).map(([kind, text]) => {
      const entry = document.createElement("span");
      entry.appendChild(document.createElement("i")).className = `band ${kind}`;
      entry.append(text);
      return entry;
    });
  }
}
