
/** Points are [x, y], and a step is two of them. */
class Geometry {
  /** @param {number[]} a @param {number[]} b @returns {number} */
  static distance(a, b) {
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  }

  /** @param {number[][]} step @param {number} share @returns {number[]} */
  static along([from, to], share) {
    return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  }

  /** @param {number[]} at @param {number[][]} step @returns {number} */
  static distanceToStep(at, [from, to]) {
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const share = ((at[0] - from[0]) * dx + (at[1] - from[1]) * dy) / (dx * dx + dy * dy) || 0;
    return Geometry.distance(at, Geometry.along([from, to], Math.min(Math.max(share, 0), 1)));
  }

  /** @param {number[][]} step @param {number[]} size @returns {number[][] | null} Its part between [0, 0] and `size`. */
  static clipped(step, size) {
    let [low, high] = [0, 1];
    for (const axis of [0, 1]) {
      const [start, change] = [step[0][axis], step[1][axis] - step[0][axis]];
      if (change === 0 && (start < 0 || start > size[axis])) return null;
      const [one, other] = change === 0 ? [0, 1] : [-start / change, (size[axis] - start) / change];
      [low, high] = [Math.max(low, Math.min(one, other)), Math.min(high, Math.max(one, other))];
    }
    return low <= high ? [Geometry.along(step, low), Geometry.along(step, high)] : null;
  }

  /** @param {number[][]} points @returns {number[]} Left, top, right and bottom. */
  static bounds(points) {
    const grown = ([left, top, right, bottom], [x, y]) => [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    return points.reduce(grown, [Infinity, Infinity, -Infinity, -Infinity]);
  }
}

/** @param {Element} parent @param {string} tag @param {string} className @returns {SVGElement} */
function addSvg(parent, tag, className = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.setAttribute("class", className);
  return parent.appendChild(element);
}
