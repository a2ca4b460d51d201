// The panel that explains the chosen load point, component, pair or period.

const MAX_CHIPS = 30;

class Inspector {
  /** `choose(table, row)` is called when a name in the panel is chosen in its turn. */
  constructor(data, tables, choose) {
    this.panel = document.getElementById("inspector");
    this.details = new Map(data.details.map((detail) => [detail.id, detail]));
    this.isOfInterruptions = data.by === "interruptions";
    this.noDetail = data.no_detail;
    this.points = tables.get("load-points");
    this.components = tables.get("components");
    this.choose = choose;
  }

  /** Fills the panel, and returns what the map should show. */
  show(table, row) {
    const isPlain = this.isOfInterruptions || table.id === "reinforcements";
    const other = isPlain ? this.contributor : this.outage;
    const { parts, marks } = table === this.points ? this.loadPoint(row) : other.call(this, table, row);
    this.panel.replaceChildren(...parts);
    this.panel.parentElement.scrollTop = 0;
    return marks;
  }

  /** What the map alone knows of something that is in no table. */
  showThing({ kind, id, name, facts }) {
    this.panel.replaceChildren(...this.title(kind, [id], name), element("p", "lead", facts));
  }

  /** The row of a node, a branch or a group, if it can be taken out. */
  component(kind, id) {
    const rows = [`${kind}:${id}`, id].map((id) => this.components?.find(id));
    return rows.find((row) => row && this.components.cell(row, "kind") === kind);
  }

  /** Where some components are on the map, by their rows of a table. */
  places(table, rows) {
    const ids = (kind) => rows.filter((row) => table.cell(row, "kind") === kind).map((row) => row[0].replace(`${kind}:`, ""));
    const hosts = rows.map((row) => table.cell(row, "at")).filter(Boolean);
    return { branches: ids("branch"), nodes: [...ids("node"), ...hosts], groups: ids("group") };
  }

  loadPoint(row) {
    const id = row[0];
    const detail = this.details.get(id);
    const parts = [
      ...this.title("Load point", [id], this.points.cell(row, "label")),
      this.figures(this.points, row),
      ...this.lifelines(id),
      ...(detail ? this.explanation(detail) : [element("p", "note", this.noDetail)]),
    ];
    return { parts, marks: { nodes: [id] } };
  }

  explanation(detail) {
    if (!this.isOfInterruptions) return [...this.importance(detail), ...this.cuts(detail)];
    const line = ([words, hours]) => element("li", "", element("div", "", isolated(words)), element("span", "", hours));
    return [element("h4", "", "Leading events, and their hours a year"), element("ol", "cuts", ...detail.events.map(line))];
  }

  /** A component, a device or a candidate, with its figures. A device at an end is marked by its branch. */
  contributor(table, row) {
    const id = row[0];
    const parts = [...this.title(table.cell(row, "class") || "Candidate", [id], table.cell(row, "label")), this.figures(table, row)];
    const marks = this.places(table, [row]);
    if (table.id === "devices" && !marks.nodes.length) marks.branches = [...new Set([id, id.replace(/:(from|to|third)$/, "")])];
    marks.nodes.push(...namesIn(table.cell(row, "nodes")).names);
    return { parts, marks };
  }

  /** The page holds only the start of a long list of load points, and then some may be missing here. */
  lifelines(id) {
    const cuts = (this.components?.rows ?? []).map((row) => ({ id: row[0], ...namesIn(this.components.cell(row, "cut")) }));
    const names = cuts.filter((cut) => cut.names.includes(id)).map((cut) => cut.id);
    const isWhole = cuts.every((cut) => cut.count === cut.names.length);
    const heading = isWhole ? "Cut off by any one of" : "Cut off by any one of these, and perhaps of others";
    return this.list(heading, "", this.components, { count: names.length, names });
  }

  importance({ bars }) {
    const longest = Math.max(...bars.map((bar) => bar.reach));
    const bar = ({ id, share, reach, text, birnbaum }) => {
      const row = this.components.find(id);
      const fill = element("span", "fill");
      fill.style.width = `${(100 * reach) / longest}%`;
      fill.style.setProperty("--sure", `${(100 * share) / reach}%`);
      const name = element("span", "name", element("b", "", isolated(id)), " ", isolated(this.components.cell(row, "label")));
      const button = element("button", "bar", name, element("span", "", text), element("span", "track", fill));
      button.title = `Birnbaum importance ${birnbaum}`;
      button.addEventListener("click", () => this.choose(this.components, row));
      return button;
    };
    return bars.length ? [element("h4", "", "Share of its risk (criticality)"), element("div", "bars", ...bars.map(bar))] : [];
  }

  cuts({ cuts, cuts_note }) {
    const line = ({ ids, probability }) =>
      element("li", "", this.chips(this.components, { count: ids.length, names: ids }), element("span", "", probability));
    return [
      element("h4", "", "Likeliest cuts, and their probability"),
      element("ol", "cuts", ...cuts.map(line)),
      element("p", "note", cuts_note),
    ];
  }

  outage(table, row) {
    const list = (key) => namesIn(table.cell(row, key));
    const [cut, hanging] = [list("cut"), list("hanging")];
    const { kicker, title, out } = this.subject(table, row);
    const isExamined = table.cell(row, "times") !== "";
    const parts = [
      ...this.title(kicker, title, table.cell(row, "label")),
      element("p", "lead", isExamined ? this.consequence(table, row, cut, hanging) : "The run ended before this outage was examined."),
      this.figures(table, row),
      ...(table === this.components ? [] : this.list("Out", "", this.components, out)),
      ...this.list("Cut off", "cut", this.points, cut),
      ...this.list("Left hanging on one component", "hanging", this.points, hanging),
      ...this.list("Never take out with", "", this.components, list("apart")),
    ];
    const places = this.places(this.components, out.names.map((id) => this.components.find(id)));
    return { parts, marks: { ...places, cut: cut.names, hanging: hanging.names } };
  }

  subject(table, row) {
    const cell = (key) => table.cell(row, key);
    if (table.id === "periods") {
      return { kicker: "Period", title: [cell("from"), " to ", cell("to")], out: namesIn(cell("out")) };
    }
    if (table.id === "pairs") {
      return { kicker: "Two out together", title: [row[0], " and ", row[1]], out: { count: 2, names: row.slice(0, 2) } };
    }
    return { kicker: `Outage of ${cell("kind")}`, title: [row[0]], out: { count: 1, names: [row[0]] } };
  }

  consequence(table, row, cut, hanging) {
    const points = ({ count }) => `${count.toLocaleString("en")} load point${count === 1 ? "" : "s"}`;
    const times = table.cell(row, "times");
    return [
      cut.count ? `It cuts off ${points(cut)}.` : "It cuts off no load point.",
      hanging.count ? `It leaves ${points(hanging)} hanging on one component.` : "",
      Number.isFinite(numberIn(times)) ? `The risk is ${times} times the normal.` : "",
    ].join(" ");
  }

  title(kicker, parts, label) {
    return [element("p", "kicker", kicker), element("h3", "", ...parts.map(isolated)), element("p", "", isolated(label))];
  }

  figures(table, row) {
    const entry = ({ kind, title }, at) => (kind === "number" && row[at] ? [element("dt", "", title), element("dd", "", row[at])] : []);
    return element("dl", "", ...table.columns.flatMap(entry));
  }

  list(heading, className, table, list) {
    return list.count ? [element("h4", className, heading), this.chips(table, list)] : [];
  }

  chips(table, { count, names }) {
    const chip = (id) => {
      const name = table.cell(table.find(id), "label");
      const button = element("button", "chip", isolated((table === this.points && name) || id));
      button.title = table === this.points ? id : name;
      button.addEventListener("click", () => this.choose(table, table.find(id)));
      return button;
    };
    const shown = names.slice(0, MAX_CHIPS);
    const more = count > shown.length ? [`and ${(count - shown.length).toLocaleString("en")} more`] : [];
    return element("div", "chips", ...shown.map(chip), ...more);
  }
}
