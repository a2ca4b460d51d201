// Which part of the map is in view, and the gestures that move it.

/** How far a press may stray, in pixels, and still be a click. */
const SLIP = 5;
/** The most pixels on the screen to one of the map's. */
const MAX_SCALE = 60;

class Camera {
  /** `bounds` is the whole map's box. `onClick` takes a point of the frame, and the element that was pressed. */
  constructor(frame, bounds, onMove, onClick) {
    Object.assign(this, { frame, bounds, onMove, onClick, pointers: new Map(), scale: 0, least: 0, x: 0, y: 0 });
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => this.drag(event));
    frame.addEventListener("pointerup", (event) => this.release(event));
    frame.addEventListener("pointercancel", ({ pointerId }) => this.pointers.delete(pointerId));
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.key(event));
  }

  get isWhole() {
    return this.scale <= this.least * 1.001;
  }

  /** Takes the frame's new size. A view of the whole map stays one. */
  resize() {
    const wasWhole = this.isWhole;
    [this.width, this.height] = [this.frame.clientWidth, this.frame.clientHeight];
    this.least = Math.min(this.scaleFor(this.bounds, Math.min(70, this.width / 9)), 1.5);
    this.moveTo(this.x, this.y, wasWhole ? this.least : this.scale);
  }

  scaleFor({ left, top, right, bottom }, margin) {
    return Math.min((this.width - 2 * margin) / (right - left || 1e-9), (this.height - 1.2 * margin) / (bottom - top || 1e-9));
  }

  /** Centres the view on a point of the map. The nearer it is to the whole map, the less it can stray. */
  moveTo(x, y, scale) {
    const { left, top, right, bottom } = this.bounds;
    const within = (value, least, most) => Math.min(Math.max(value, least), most);
    this.scale = within(scale, this.least, MAX_SCALE);
    const free = Math.min(1, 2 * (1 - this.least / this.scale));
    const near = (value, low, high) => within(value, (low + high - free * (high - low)) / 2, (low + high + free * (high - low)) / 2);
    [this.x, this.y] = [near(x, left, right), near(y, top, bottom)];
    this.onMove();
  }

  /** Zooms about a point of the frame, and then takes that point to `to`. */
  zoom(factor, from = [this.width / 2, this.height / 2], to = from) {
    const scale = Math.min(Math.max(this.scale * factor, this.least), MAX_SCALE);
    const axis = (centre, half, at) => centre + (from[at] - half) / this.scale - (to[at] - half) / scale;
    this.moveTo(axis(this.x, this.width / 2, 0), axis(this.y, this.height / 2, 1), scale);
  }

  /** Shows a box of the map, at this scale if it fits. */
  reveal(box, scale) {
    this.moveTo((box.left + box.right) / 2, (box.top + box.bottom) / 2, Math.min(scale, this.scaleFor(box, 50)));
  }

  place({ clientX, clientY }) {
    const { left, top } = this.frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  press(event) {
    if (event.button !== 0 || event.target.closest("button")) return;
    this.frame.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.place(event));
    this.click = this.pointers.size === 1 ? { at: this.place(event), target: event.target } : null;
  }

  /** One pointer drags the map. Two also pinch it. */
  drag(event) {
    if (!this.pointers.has(event.pointerId)) return;
    const grip = () => {
      const [[ax, ay], [bx, by] = [ax, ay]] = this.pointers.values();
      return { middle: [(ax + bx) / 2, (ay + by) / 2], span: Math.hypot(ax - bx, ay - by) || 1 };
    };
    const [before, at] = [grip(), this.place(event)];
    if (this.click && Math.hypot(at[0] - this.click.at[0], at[1] - this.click.at[1]) < SLIP) return;
    this.click = null;
    this.pointers.set(event.pointerId, at);
    const after = grip();
    this.zoom(after.span / before.span, before.middle, after.middle);
  }

  release({ pointerId }) {
    if (this.pointers.delete(pointerId) && this.click) this.onClick(this.click.at, this.click.target);
    this.click = null;
  }

  /** With nothing left to zoom out to, the wheel scrolls the page. */
  wheel(event) {
    if (event.deltaY > 0 && this.isWhole && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    this.zoom(2 ** (-Math.min(Math.max(pixels, -300), 300) / 240), this.place(event));
  }

  key(event) {
    const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || (!step && factor === undefined)) return;
    event.preventDefault();
    if (step) this.zoom(1, [0, 0], step.map((way) => 80 * way));
    else this.zoom(factor);
  }
}
