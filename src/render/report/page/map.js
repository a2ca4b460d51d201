// The map: what is chosen on it, its lists, its search and its scale.

/** A drawing that takes more milliseconds than this is only stretched while it moves, and painted when it rests. */
const QUICK = 20;
const REST = 140;
const MAX_FOUND = 8;

/** Text without its case and accents, so that "burstadt" finds "Bürstadt". */
const folded = (text) => text.toLowerCase().replaceAll("ß", "ss").normalize("NFD").replace(/\p{M}/gu, "");

class GridMap {
  /** `onChoose(thing)` is called with a node, a branch or a group, and says whether it had anything to show. */
  constructor(data, onChoose) {
    this.frame = document.getElementById("map");
    this.overlay = this.frame.querySelector("svg");
    this.drawing = new Drawing(this.frame.querySelector("canvas"), data);
    this.byId = new Map(this.drawing.things.map((thing) => [`${thing.kind} ${thing.id}`, thing]));
    Object.assign(this, { kmPerPixel: data.km_per_pixel, onChoose, labels: [], chosen: [], cut: [], hanging: [], cost: 0 });
    this.camera = new Camera(this.frame, this.drawing.bounds(), () => this.refresh(), (at, target) => this.click(at, target));
    this.list(data.lists);
    this.search();

    const { left, top, right, bottom } = this.camera.bounds;
    this.frame.parentElement.style.aspectRatio = Math.min(Math.max((right - left + 140) / (bottom - top + 100), 0.75), 2);
    for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 0.5], ["zoom-all", 0]]) {
      document.getElementById(id).addEventListener("click", () => this.camera.zoom(factor));
    }
    this.frame.addEventListener("mousemove", (event) => {
      clearTimeout(this.hovering);
      if (!event.buttons) this.hovering = setTimeout(() => this.hover(event), 40);
    });
    this.camera.resize();
    new ResizeObserver(() => this.frame.clientWidth && this.camera.resize()).observe(this.frame);
  }

  /** The leading components and the weakest load points, each with the badge that it has on the map. */
  list(lists) {
    const things = this.drawing.things;
    this.badges = lists.flatMap(({ entries }) => entries.map(([thing, badge]) => [things[thing], symbol(badge)]));
    const row = ([thing, badge, name, detail]) =>
      this.button(things[thing], shape("svg", { viewBox: "-11 -11 22 22" }, symbol(badge)), name, detail);
    const block = ({ heading, entries, doubt }) =>
      element("div", "", element("h3", "", heading), ...entries.map(row), element("p", "note", doubt ?? ""));
    document.getElementById("leaders").append(...lists.map(block));
  }

  button(thing, badge, name, detail) {
    const button = element("button", "entry", badge, element("span", "", isolated(name), " ", element("span", "note", detail)));
    button.addEventListener("click", () => {
      this.choose(thing);
      this.reveal();
      this.frame.scrollIntoView({ block: "nearest" });
    });
    return button;
  }

  /** Lists the things whose names hold every word typed, the most important first. An exact name leads. */
  search() {
    const [input, found] = ["search", "found"].map((id) => document.getElementById(id));
    const update = () => {
      const typed = folded(input.value.trim());
      const words = typed.split(/\s+/);
      const holdsAll = (thing) => words.every((word) => (thing.words ??= folded(`${thing.name} ${thing.id}`)).includes(word));
      const matching = typed ? this.drawing.things.filter(holdsAll) : [];
      const isExact = ({ id, name }) => folded(id) === typed || folded(name) === typed;
      const first = [...new Set([...matching.filter(isExact), ...matching])].slice(0, MAX_FOUND);
      const more = matching.length - first.length;
      const note = more ? `and ${more.toLocaleString("en")} more` : first.length ? "" : "No node or branch has that name";
      const row = (thing) => this.button(thing, "", thing.name || thing.id, `${thing.kind} ${thing.id}: ${thing.facts}`.replace(/: $/, ""));
      found.replaceChildren(...first.map(row), element("p", "note", note));
      found.hidden = !typed;
    };
    ["input", "focus"].forEach((type) => input.addEventListener(type, update));
    input.parentElement.addEventListener("keydown", (event) => {
      const stops = [input, ...found.querySelectorAll("button")];
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) {
        event.preventDefault();
        stops[stops.indexOf(event.target) + step]?.focus();
      }
      if (event.key === "Enter" && event.target === input) stops[1]?.click();
      if (event.key === "Escape") found.hidden = true;
    });
    addEventListener("click", ({ target }) => (found.hidden ||= target !== input));
  }

  under(at, target) {
    return target.closest("g[data-thing]")?.thing ?? this.drawing.thingAt(at);
  }

  click(at, target) {
    const thing = this.under(at, target);
    if (thing) this.choose(thing);
  }

  hover(event) {
    const thing = event.target.closest("button") ? null : this.under(this.camera.place(event), event.target);
    this.frame.title = thing ? `${thing.name ? `${thing.name} (${thing.id})` : thing.id}\n${thing.facts}` : "";
    this.frame.classList.toggle("over", Boolean(thing));
  }

  choose(thing) {
    if (!this.onChoose(thing)) this.show({ [{ node: "nodes", branch: "branches", group: "groups" }[thing.kind]]: [thing.id] });
  }

  /** Each argument is a list of ids: what is chosen, and the load points cut off or left hanging. */
  show({ branches = [], nodes = [], groups = [], cut = [], hanging = [] }) {
    const things = (kind, ids) => ids.flatMap((id) => this.byId.get(`${kind} ${id}`) ?? []);
    this.chosen = [...things("branch", branches), ...things("node", nodes), ...things("group", groups)];
    [this.cut, this.hanging] = [things("node", cut), things("node", hanging)];
    this.refresh();
  }

  /** Brings the choice to the middle, near enough for its neighbours to have names. */
  reveal() {
    const { camera, drawing } = this;
    if (!this.chosen.length) return;
    camera.resize();
    const near = drawing.isCrowded ? Math.max(1.2, Math.sqrt(drawing.points.length) / 9) : 0.7;
    camera.reveal(drawing.boundsOf(this.chosen), camera.isWhole ? near : Math.max(camera.scale, near));
  }

  /** Asks for one more frame. Until the map is painted as it stands, it is marked as busy. */
  refresh() {
    this.frame.setAttribute("aria-busy", "true");
    clearTimeout(this.resting);
    this.waiting ||= requestAnimationFrame(() => {
      this.waiting = 0;
      const { width, height } = this.camera;
      if (this.cost < QUICK || width !== this.painted.width || height !== this.painted.height) return this.paint();
      this.stretch();
      this.resting = setTimeout(() => this.paint(), REST);
    });
  }

  stretch() {
    const [{ x, y, scale }, was] = [this.camera, this.painted];
    this.drawing.canvas.style.transform = `translate(${(was.x - x) * scale}px, ${(was.y - y) * scale}px) scale(${scale / was.scale})`;
    this.drawing.project(this.camera);
    this.annotate();
  }

  paint() {
    const [{ camera, drawing }, start] = [this, performance.now()];
    this.painted = { ...camera };
    drawing.project(camera);
    drawing.paint();
    drawing.canvas.style.transform = "";
    const corners = [[camera.width - 25, 55, 50, 110], ...(this.kmPerPixel ? [[65, camera.height - 14, 130, 28]] : [])];
    const most = drawing.isCrowded ? ((camera.width * camera.height) / 45000) * (camera.scale / camera.least) ** 2 : Infinity;
    this.labels = placeLabels(drawing, this.badges, this.chosen.slice(0, 12), corners, Math.min(most, 150));
    this.annotate();
    // The browser fills in the pixels later, at a cost that follows the number of lines.
    this.cost = Math.max(performance.now() - start, drawing.strokes.filter((stroke) => drawing.mayShow(stroke)).length / 100);
    this.frame.setAttribute("aria-busy", "false");
  }

  /** What lies over the canvas: the choice, the labels, the scale and the buttons. */
  annotate() {
    const { camera, drawing } = this;
    const ring = (kind, gap) => (thing) => {
      const [cx, cy, radius] = drawing.middle(thing);
      return shape("circle", { class: `ring ${kind}`, cx, cy, r: radius + gap });
    };
    const lit = (thing) => {
      const curves = thing.strokes.map((stroke) => drawing.curve(stroke));
      const d = curves.map((curve) => `M${curve.slice(0, 2)}C${curve.slice(2)}`).join("");
      // A long line shows by its colour; a short one would be lost without a ring.
      const rings = thing.kind === "node" || curves.every((curve) => chord(curve) < 40) ? [ring("chosen", 7)(thing)] : [];
      return shape("g", { class: "chosen", [`data-${thing.kind}`]: thing.id }, shape("path", { d }), ...rings);
    };
    const rings = [...this.hanging.map(ring("hanging", 4)), ...this.cut.map(ring("cut", 4))];
    const [choice, names] = this.overlay.children;
    choice.replaceChildren(...rings, ...this.chosen.map(lit));
    const labels = this.labels.map((label) => this.label(label));
    if (this.shownLabels !== this.labels) names.replaceChildren(...labels);
    this.shownLabels = this.labels;

    this.frame.classList.toggle("zoomed", !camera.isWhole);
    document.getElementById("zoom-in").disabled = camera.scale >= MAX_SCALE;
    for (const id of ["zoom-out", "zoom-all"]) document.getElementById(id).disabled = camera.isWhole;
    if (!this.kmPerPixel) return;
    const [bar, most] = [document.getElementById("scale"), (110 * this.kmPerPixel) / camera.scale];
    const km = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((km) => km <= most);
    bar.style.width = `${(110 * km) / most}px`;
    bar.textContent = km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`;
  }

  /** A label is made once, and then follows its thing. */
  label(label) {
    const [x, y, radius] = this.drawing.middle(label.thing);
    label.made ??= this.makeLabel(label, radius);
    label.made.setAttribute("transform", `translate(${x + label.offset[0]} ${y + label.offset[1]})`);
    return label.made;
  }

  makeLabel({ thing, offset: [dx, dy], lines, badge, isFar }, radius) {
    const start = radius / Math.hypot(dx, dy);
    const end = badge ? 1 : 1 - Math.min(thing.label.width / 2 / Math.abs(dx), thing.label.height / 2 / Math.abs(dy));
    const leader = isFar ? [shape("path", { class: "leader", d: `M${(start - 1) * dx} ${(start - 1) * dy}L${(end - 1) * dx} ${(end - 1) * dy}` })] : [];
    const line = (text, at) =>
      shape("text", { y: (at - (lines.length - 1) / 2) * LINE_HEIGHT + 4, class: thing.figure && at === lines.length - 1 ? "figure" : "" }, text);
    const attributes = { class: badge ? "badge" : `name ${thing.kind}`, "data-thing": thing.id };
    return Object.assign(shape("g", attributes, ...leader, ...(badge ? [badge] : lines.map(line))), { thing });
  }
}
