// The grid on a canvas. Only places follow the zoom: lines keep their widths, and symbols their sizes.

/** A symbol that matters little waits until its line is this many pixels long. */
const ROOM_FOR_GEAR = 44;

/** An SVG element with attributes and children. Strings become text, never markup. */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS(document.querySelector("svg").namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** One of gridrel's own symbols, which hold no text from the input. */
function symbol(markup) {
  const group = shape("g", { fill: "none" });
  group.innerHTML = markup;
  return group;
}

/** The same as paths that a canvas can fill and stroke. */
function outlines(markup) {
  return [...symbol(markup).children].map((part) => {
    const [path, numbers] = [new Path2D(part.getAttribute("d") ?? ""), (...names) => names.map((name) => +part.getAttribute(name))];
    if (part.tagName === "circle") path.arc(...numbers("cx", "cy", "r"), 0, 2 * Math.PI);
    if (part.tagName === "rect") path.rect(...numbers("x", "y", "width", "height"));
    return { path, fill: part.getAttribute("fill"), stroke: part.getAttribute("stroke"), width: numbers("stroke-width")[0] };
  });
}

/** The point of a cubic curve at `t`, from 0 to 1. */
function along([ax, ay, bx, by, cx, cy, dx, dy], t) {
  const s = 1 - t;
  const [a, b, c, d] = [s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t];
  return [a * ax + b * bx + c * cx + d * dx, a * ay + b * by + c * cy + d * dy];
}

const chord = (curve) => Math.hypot(curve[6] - curve[0], curve[7] - curve[1]);

class Drawing {
  constructor(canvas, { is_crowded, points, pens, symbols, things, figures, strokes, fittings, marks }) {
    Object.assign(this, { canvas, points, pens, isCrowded: is_crowded, symbols: symbols.map(outlines) });
    this.things = things.map(([kind, id, name, facts], at) => ({ kind, id, name, facts, figure: figures[at], strokes: [], marks: [] }));
    this.strokes = strokes.map(([thing, from, to, bow, pen]) => ({ thing: this.things[thing], from, to, bow, pen }));
    this.marks = marks.map(([thing, point, symbol, radius]) => ({ thing: this.things[thing], point, symbol, radius }));
    this.fittings = fittings.map(([stroke, t, symbol, isMinor]) => ({ stroke: this.strokes[stroke], t, symbol, isMinor }));
    this.strokes.forEach((stroke) => stroke.thing.strokes.push(stroke));
    this.marks.forEach((mark) => mark.thing.marks.push(mark));
    [this.xs, this.ys] = [new Float32Array(points.length), new Float32Array(points.length)];
  }

  /** The box about some points of the map. */
  bounds(points = this.points) {
    const end = (pick, axis) => points.reduce((most, point) => pick(most, point[axis]), points[0]?.[axis] ?? 0);
    return { left: end(Math.min, 0), top: end(Math.min, 1), right: end(Math.max, 0), bottom: end(Math.max, 1) };
  }

  boundsOf(things) {
    const ends = ({ strokes, marks }) => [...strokes.flatMap(({ from, to }) => [from, to]), ...marks.map(({ point }) => point)];
    return this.bounds(things.flatMap(ends).map((point) => this.points[point]));
  }

  /** Finds every point's place in the frame. Seen from afar, a crowd's symbols shrink so as not to hide each other. */
  project({ x, y, scale, least, width, height }) {
    const spread = Math.min(scale, 1.6);
    const size = this.isCrowded ? Math.min(Math.max(scale, 0.6), 1.3) : Math.min(Math.max(least, 0.7), 1);
    Object.assign(this, { width, height, spread, size });
    this.points.forEach((point, at) => {
      this.xs[at] = width / 2 + (point[0] - x) * scale + point[2] * spread;
      this.ys[at] = height / 2 + (point[1] - y) * scale + point[3] * spread;
    });
  }

  at(point) {
    return [this.xs[point], this.ys[point]];
  }

  holds(x, y, margin = 0) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  mayShow({ from, to }) {
    const crosses = (all, length) => Math.max(all[from], all[to]) > -70 && Math.min(all[from], all[to]) < length + 70;
    return crosses(this.xs, this.width) && crosses(this.ys, this.height);
  }

  /** A stroke in the frame, as the four points of a cubic curve. */
  curve({ from, to, bow }) {
    const [ax, ay, dx, dy, lift] = [this.xs[from], this.ys[from], this.xs[to], this.ys[to], (bow * this.spread * 4) / 3];
    if (from === to) return [ax, ay, ax + lift, ay + lift, ax - lift, ay + lift, ax, ay];
    const [x, y] = [(dx - ax) / 3, (dy - ay) / 3];
    const aside = lift && lift / (Math.hypot(x, y) || 1);
    return [ax, ay, ax + x - y * aside, ay + y + x * aside, dx - x - y * aside, dy - y + x * aside, dx, dy];
  }

  /** Where a thing's ring or badge belongs, and how large the thing is there. */
  middle({ marks, strokes }) {
    const mark = marks.at(-1);
    return mark ? [...this.at(mark.point), mark.radius * this.size] : [...along(this.curve(strokes.at(-1)), 0.5), 4];
  }

  paint() {
    const { canvas, size } = this;
    const ratio = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [this.width * ratio, this.height * ratio];
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    let pen;
    for (const stroke of this.strokes) {
      if (!this.mayShow(stroke)) continue;
      if (stroke.pen !== pen) {
        const [colour, width, dashes] = this.pens[(pen = stroke.pen)];
        Object.assign(context, { strokeStyle: colour, lineWidth: width * size });
        context.setLineDash(dashes ? dashes.split(" ").map(Number) : []);
      }
      context.beginPath();
      context.moveTo(this.xs[stroke.from], this.ys[stroke.from]);
      if (stroke.bow) context.bezierCurveTo(...this.curve(stroke).slice(2));
      else context.lineTo(this.xs[stroke.to], this.ys[stroke.to]);
      context.stroke();
    }
    context.setLineDash([]);
    const stamp = (symbol, x, y, cos = 1, sin = 0) => {
      if (!this.holds(x, y, 30)) return;
      const zoom = size * ratio;
      context.setTransform(cos * zoom, sin * zoom, -sin * zoom, cos * zoom, x * ratio, y * ratio);
      for (const { path, fill, stroke, width } of this.symbols[symbol]) {
        if (fill) Object.assign(context, { fillStyle: fill }).fill(path);
        if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth: width }).stroke(path);
      }
    };
    for (const { symbol, curve, t } of this.shownFittings()) {
      const [[ax, ay], [bx, by]] = [along(curve, t - 0.01), along(curve, t + 0.01)];
      const turn = Math.atan2(by - ay, bx - ax);
      stamp(symbol, ...along(curve, t), Math.cos(turn), Math.sin(turn));
    }
    this.marks.forEach(({ symbol, point }) => stamp(symbol, this.xs[point], this.ys[point]));
  }

  shownFittings() {
    const placed = this.fittings.filter(({ stroke }) => this.mayShow(stroke)).map((own) => ({ ...own, curve: this.curve(own.stroke) }));
    return placed.filter(({ isMinor, curve }) => !isMinor || chord(curve) >= ROOM_FOR_GEAR);
  }

  /** The node or branch nearest to a point of the frame, if any is near. A symbol lies over its lines. */
  thingAt([x, y]) {
    let [best, nearest] = [null, 9];
    const offer = (thing, distance) => {
      if (distance <= nearest && thing.kind !== "group") [best, nearest] = [thing, distance];
    };
    for (const { thing, point, radius } of this.marks) {
      offer(thing, Math.hypot(this.xs[point] - x, this.ys[point] - y) - radius * this.size - 2);
    }
    if (nearest <= 0) return best;
    for (const stroke of this.strokes.filter((stroke) => this.mayShow(stroke))) {
      const [curve, pieces] = [this.curve(stroke), stroke.bow ? 8 : 1];
      for (let piece = 0; piece < pieces; piece++) {
        const [[ax, ay], [bx, by]] = [along(curve, piece / pieces), along(curve, (piece + 1) / pieces)];
        const t = Math.min(Math.max(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0), 1);
        offer(stroke.thing, Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y));
      }
    }
    return best;
  }
}
