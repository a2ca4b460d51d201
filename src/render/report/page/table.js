// Tables that sort and filter. Only one page of rows is ever in the document.

const PAGE = 25;
const PRINTED_ROWS = 100;
/** A cell shows so many names, if they have no more letters than this in all. */
const NAMES_SHOWN = 3;
const NAMES_LENGTH = 26;
const collator = new Intl.Collator("en", { numeric: true });

/** An element with a class and children. Strings become text, never markup. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A name from the input, kept from reordering its neighbours if it reads right to left. */
const isolated = (text) => element("bdi", "", text);

/** A cell of names is empty, or their count followed by the first of them. */
const namesIn = (cell) => (cell ? { count: cell[0], names: cell.slice(1) } : { count: 0, names: [] });

/** The first number in a figure such as "12%", "<3e-9" or "1.2 to 1.4"; NaN where it has none. */
function numberIn(text) {
  return text.startsWith("∞") ? Infinity : parseFloat(text.replace(/^([<>]|over |under )|,/g, ""));
}

class Table {
  constructor({ id, columns, rows, explained_in: explainedIn }, onChoose) {
    Object.assign(this, { id, columns, rows, explainedIn, order: rows, matching: rows, first: 0, chosen: null });
    this.section = document.getElementById(id);
    this.body = this.section.querySelector("tbody");
    this.input = this.section.querySelector("input");
    this.shown = columns.map((_, at) => at).filter((at) => columns[at].shown);
    this.onChoose = onChoose;

    this.section.querySelectorAll("th").forEach((header, place) => {
      header.addEventListener("click", () => this.sort(header, this.shown[place]));
    });
    this.input.addEventListener("input", () => this.filter());
    this.section.querySelector(".previous").addEventListener("click", () => this.show(this.first - PAGE));
    this.section.querySelector(".next").addEventListener("click", () => this.show(this.first + PAGE));
    addEventListener("beforeprint", () => this.show(this.first, PRINTED_ROWS));
    addEventListener("afterprint", () => this.show(this.first));
  }

  /** Shows the first page. Each function gives the name of an id, or nothing. */
  start(ofComponent, ofPoint) {
    const pointName = (id) => ofPoint(id) || id;
    this.namers = { first: ofComponent, second: ofComponent, cut: pointName, hanging: pointName };
    this.show(0);
  }

  /** A row's cell in the column of this key; empty if the table has no such column. */
  cell(row, key) {
    return row[this.columns.findIndex((column) => column.key === key)] ?? "";
  }

  /** The row whose first cell is this id. */
  find(id) {
    this.byId ??= new Map(this.rows.map((row) => [row[0], row]));
    return this.byId.get(id);
  }

  /** Text sorts upwards at first and figures downwards. Empty cells always come last. */
  sort(header, at) {
    const kind = this.columns[at].kind;
    const was = header.getAttribute("aria-sort");
    const ascending = was ? was === "descending" : kind === "text";
    this.section.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", ascending ? "ascending" : "descending");

    const keyOf = { text: String, number: numberIn, names: (cell) => namesIn(cell).count }[kind];
    const compare = kind === "text" ? collator.compare : (a, b) => (a > b) - (a < b);
    const keyed = this.rows.map((row) => ({ row, key: keyOf(row[at]) }));
    const isEmpty = ({ key }) => key === "" || Number.isNaN(key);
    keyed.sort((a, b) => isEmpty(a) - isEmpty(b) || (ascending ? 1 : -1) * compare(a.key, b.key));
    this.order = keyed.map(({ row }) => row);
    this.filter();
  }

  /** Keeps the rows whose names hold every word typed. One whose id is just that comes first. */
  filter() {
    const typed = this.input.value.trim().toLowerCase();
    const words = typed.split(/\s+/);
    this.haystacks ??= new Map(this.rows.map((row) => [row, this.namesOf(row)]));
    const matching = this.order.filter((row) => words.every((word) => this.haystacks.get(row).includes(word)));
    const isExact = (row) => row[0].toLowerCase() === typed;
    this.matching = [...matching.filter(isExact), ...matching.filter((row) => !isExact(row))];
    this.show(0);
  }

  namesOf(row) {
    const words = ({ kind, key }, at) => {
      if (kind === "number" || key === "apart") return [];
      const ids = kind === "names" ? namesIn(row[at]).names : [row[at]];
      return [...ids, ...ids.map(this.namers[key] ?? (() => ""))];
    };
    return this.columns.flatMap(words).join("\n").toLowerCase();
  }

  show(first, count = PAGE) {
    this.first = first;
    this.page = this.matching.slice(first, first + count);
    this.body.replaceChildren(...this.page.map((row) => this.line(row)));
    const [from, to, matching, all] = [first + 1, first + this.page.length, this.matching.length, this.rows.length].map(
      (number) => number.toLocaleString("en"),
    );
    const filtered = matching === all ? "" : `, filtered from ${all}`;
    const status = this.page.length ? `Rows ${from} to ${to} of ${matching}${filtered}` : "No row matches";
    this.section.querySelector("output").textContent = status;
    this.section.querySelector(".previous").disabled = first === 0;
    this.section.querySelector(".next").disabled = first + count >= this.matching.length;
  }

  line(row) {
    const line = element("tr", row === this.chosen ? "chosen" : "", ...this.shown.map((at) => this.box(row[at], at)));
    line.tabIndex = 0;
    line.addEventListener("click", () => this.onChoose(this, row));
    line.addEventListener("keydown", (event) => event.key === "Enter" && this.onChoose(this, row));
    return line;
  }

  box(cell, at) {
    const { kind, key } = this.columns[at];
    const className = key === "verdict" || key === "cut" ? `${kind} alarm` : kind;
    const name = this.namers[key];
    if (kind !== "names") return element("td", className, cell, ...(name?.(cell) ? [element("bdi", "note", name(cell))] : []));
    const { count, names } = namesIn(cell);
    const shown = names.slice(0, NAMES_SHOWN).map((id) => name?.(id) ?? id);
    while (shown.length > 1 && shown.join().length > NAMES_LENGTH) shown.pop();
    const parts = shown.map(isolated);
    if (count > shown.length) parts.push(`+${count - shown.length}`);
    return element("td", className, ...parts.flatMap((part) => [", ", part]).slice(1));
  }

  /** Highlights one row, or none. */
  mark(row) {
    this.chosen = row;
    this.page.forEach((shown, at) => this.body.rows[at].classList.toggle("chosen", shown === row));
  }
}
