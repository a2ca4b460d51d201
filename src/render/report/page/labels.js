// Which names and badges the map has room for, the most important first. None covers a symbol or another.

const CELL = 4;
const LINE_HEIGHT = 14;
const MAX_TRIES = 500;
/** What a cell of the frame holds. */
const [CROSSED, TAKEN] = [1, 2];
const WAYS = [0, 4, 6, 2, 7, 1, 5, 3].map((eighth) => [Math.cos((eighth * Math.PI) / 4), Math.sin((eighth * Math.PI) / 4)]);

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;

/** A thing's whole name, and any figure, in short lines. A branch goes by its id, since its ends have their names. */
function linesOf(thing) {
  const lines = [];
  for (const word of (thing.kind === "node" ? thing.name || thing.id : thing.id).split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < 20) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  if (thing.figure) lines.push(thing.figure);
  return { lines, width: Math.max(...lines.map((line) => ruler.measureText(line).width)) + 4, height: lines.length * LINE_HEIGHT };
}

class Room {
  constructor(drawing) {
    this.drawing = drawing;
    this.columns = Math.ceil(drawing.width / CELL) + 1;
    this.cells = new Uint8Array(this.columns * (Math.ceil(drawing.height / CELL) + 1));
    this.strokes = drawing.strokes.filter((stroke) => drawing.mayShow(stroke));
    this.strokes.slice(-3000).forEach((stroke) => this.cross(drawing.curve(stroke)));
    for (const { point, radius } of drawing.marks) this.take(...drawing.at(point), 2 * radius * drawing.size);
    for (const { curve, t } of drawing.shownFittings()) this.take(...along(curve, t), 9 * drawing.size);
  }

  cross(curve) {
    const steps = Math.min(Math.ceil(chord(curve) / CELL) + 1, 1500);
    for (let step = 0; step <= steps; step++) {
      const [x, y] = along(curve, step / steps);
      if (this.drawing.holds(x, y)) this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] ||= CROSSED;
    }
  }

  /** Visits the cells of a box about a centre. */
  each(x, y, width, height, visit) {
    const span = (centre, length, most) => [Math.max(centre - length / 2, 0), Math.min(centre + length / 2, most)].map((end) => Math.floor(end / CELL));
    const [[left, right], [top, bottom]] = [span(x, width, this.drawing.width), span(y, height, this.drawing.height)];
    for (let row = top; row <= bottom; row++) for (let column = left; column <= right; column++) visit(row * this.columns + column);
  }

  take(x, y, width, height = width) {
    if (this.drawing.holds(x, y, width + height)) this.each(x, y, width, height, (cell) => (this.cells[cell] = TAKEN));
  }

  /** Takes the place beside a circle that crosses fewest lines, and gives its offset from the centre, if there is one. */
  claim([x, y, radius], width, height, gaps, mostCrossed = Infinity) {
    let [best, least] = [null, mostCrossed];
    for (const gap of gaps) {
      for (const [cos, sin] of WAYS) {
        const offset = [cos * (radius + gap) + (Math.round(cos) * width) / 2, sin * (radius + gap) + (Math.round(sin) * height) / 2];
        const [cx, cy] = [x + offset[0], y + offset[1]];
        if (!this.drawing.holds(cx - width / 2, cy - height / 2) || !this.drawing.holds(cx + width / 2, cy + height / 2)) continue;
        let cost = (gap - gaps[0]) / 3;
        this.each(cx, cy, width, height - 2, (cell) => (cost += this.cells[cell] === TAKEN ? Infinity : this.cells[cell]));
        if (cost < least) [best, least] = [offset, cost];
      }
    }
    if (best) this.take(x + best[0], y + best[1], width, height);
    return best;
  }
}

/**
 * Gives each label as its thing, its offset from that, and its lines or its badge. `badges` are pairs of a thing and
 * a symbol, `chosen` things come before the rest, `covered` are boxes of the frame to keep clear, and `most` limits the names.
 */
function placeLabels(drawing, badges, chosen, covered, most) {
  const [room, placed, named] = [new Room(drawing), [], new Set()];
  covered.forEach((box) => room.take(...box));
  const name = (thing, gaps, mostCrossed) => {
    const { lines, width, height } = (thing.label ??= linesOf(thing));
    const offset = !named.has(thing) && room.claim(drawing.middle(thing), width, height, gaps, mostCrossed);
    if (!offset) return;
    placed.push({ thing, offset, lines, isFar: gaps.length > 2 });
    named.add(thing);
  };
  const isInView = (thing) => drawing.holds(...drawing.middle(thing).slice(0, 2));
  for (const [thing, badge] of badges.filter(([thing]) => isInView(thing))) {
    const offset = room.claim(drawing.middle(thing), 20, 20, [7, 14, 24, 38, 56, 80, 110, 150]);
    if (offset) placed.push({ thing, offset, badge, isFar: true });
  }
  chosen.filter(isInView).forEach((thing) => name(thing, [10, 18, 30, 50, 80]));

  const nodes = drawing.things.filter((thing) => thing.kind === "node" && isInView(thing));
  for (const thing of nodes.slice(0, MAX_TRIES)) {
    if (named.size < most) name(thing, [CELL + 1, CELL + 5], drawing.isCrowded && nodes.length > 60 ? 10 : Infinity);
  }
  if (room.strokes.length < (drawing.isCrowded ? 30 : 200)) {
    const isLong = (thing) => thing.kind === "branch" && drawing.mayShow(thing.strokes[0]) && chord(drawing.curve(thing.strokes[0])) > 40;
    drawing.things.filter((thing) => isLong(thing) && isInView(thing)).forEach((thing) => name(thing, [4, 8], 8));
  }
  return placed;
}
