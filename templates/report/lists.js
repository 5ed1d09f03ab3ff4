
/** A table whose rows can be searched, and chosen by pointer or keyboard. */
class List {
  /** @param {HTMLElement} element @param {(index: number) => void} onChoice It hears of the chosen row again if that is clicked. */
  constructor(element, onChoice) {
    this.element = element;
    this.rows = [...element.querySelectorAll("tr")].slice(1);
    this.search = element.parentElement.querySelector(".search");
    this.search?.addEventListener("input", () => this.filter());
    element.addEventListener("click", ({ target }) => target.closest("td") && onChoice(this.rows.indexOf(target.closest("tr"))));
    element.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      const shown = this.rows.filter((row) => !row.hidden);
      const next = shown[shown.findIndex((row) => row.hasAttribute("aria-current")) + step];
      if (next) onChoice(this.rows.indexOf(next));
    });
  }

  /** @param {string} text @returns {string} The same without case and accents. */
  static plain(text) {
    return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  }

  /** Shows the rows that have all words of the search. */
  filter() {
    this.texts ??= this.rows.map((row) => List.plain([...row.querySelectorAll("td:not(.number)")].map((cell) => cell.textContent).join(" ")));
    const words = List.plain(this.search.value).split(" ");
    this.rows.forEach((row, index) => (row.hidden = !words.every((word) => this.texts[index].includes(word))));
  }

  /** Only the table scrolls, and only if it must, so that nothing jumps under the pointer. @param {number} index */
  mark(index) {
    const [list, row] = [this.element, this.rows[index]];
    row.hidden = false;
    row.setAttribute("aria-current", "true");
    const heading = list.querySelector("th").offsetHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, row.offsetTop + 2 * row.offsetHeight - list.clientHeight), row.offsetTop - heading);
  }
}
