// The picture, seen through a lens that zooms and pans by mouse, touch and keys.
import { BarsPainter, MapPainter } from "./groups.js";
import { Surface, button, clamp, element, write } from "./dom.js";
import { DotsPainter, GridPainter } from "./people.js";

// A painter has a `width` and a `height` around the origin, and a `maxZoom`. It can `prepare` for
// a new lens, `paint` a frame, and `describe` what is at a pixel.
const PAINTERS = { grid: GridPainter, dots: DotsPainter, map: MapPainter, bars: BarsPainter };
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Lens {
  zoom = 1;
  x = 0;
  y = 0;

  constructor(surface, painter) {
    Object.assign(this, { surface, painter });
  }

  /** Pixels for each of the painter's units. */
  get scale() {
    const { surface, painter } = this;
    return this.zoom * Math.min(surface.width / painter.width, surface.height / painter.height);
  }

  toPixel(x, y) {
    const { scale, surface } = this;
    return [surface.width / 2 + (x - this.x) * scale, surface.height / 2 - (y - this.y) * scale];
  }

  fromPixel(left, top) {
    const { scale, surface } = this;
    return [this.x + (left - surface.width / 2) / scale, this.y - (top - surface.height / 2) / scale];
  }

  pan(right, down) {
    const { scale, surface, painter } = this;
    const roomX = Math.max(0, (painter.width - surface.width / scale) / 2);
    const roomY = Math.max(0, (painter.height - surface.height / scale) / 2);
    this.x = clamp(this.x - right / scale, -roomX, roomX);
    this.y = clamp(this.y + down / scale, -roomY, roomY);
  }

  /** What is at that pixel stays there. */
  magnify(factor, left = this.surface.width / 2, top = this.surface.height / 2) {
    const held = this.fromPixel(left, top);
    this.zoom = clamp(this.zoom * factor, 1, this.painter.maxZoom);
    const [movedLeft, movedTop] = this.toPixel(...held);
    this.pan(left - movedLeft, top - movedTop);
  }
}

export class Picture {
  #isStale = true;
  #pointer = null;

  constructor(scene) {
    this.caption = scene.picture.caption;
    const label = { role: "img", "aria-label": `The people by state. ${this.caption}` };
    this.surface = new Surface(label, () => this.#look(() => this.lens.pan(0, 0)));
    this.painter = new PAINTERS[scene.picture.painter](scene.picture, scene.kinds, this.surface);
    this.lens = new Lens(this.surface, this.painter);
    this.words = element("span");
    const caption = element("figcaption", {}, this.words);
    this.element = element("figure.picture", {}, this.surface.canvas, caption);
    this.surface.canvas.style.aspectRatio = clamp(this.painter.width / this.painter.height, 0.9, 2.5);
    this.#followPointer();
    if (this.painter.maxZoom > 1) caption.append(this.#zoomControls());
  }

  #followPointer() {
    const { canvas } = this.surface;
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const [before, now] = [this.#pointer, [event.offsetX, event.offsetY]];
      this.#pointer = now;
      if (before && event.buttons && this.lens.zoom > 1) {
        this.#look(() => this.lens.pan(now[0] - before[0], now[1] - before[1]));
      }
      this.#describe();
    });
    canvas.addEventListener("pointerleave", () => {
      this.#pointer = null;
      this.#describe();
    });
  }

  #zoomControls() {
    const { canvas } = this.surface;
    const magnify = (...how) => this.#look(() => this.lens.magnify(...how));
    canvas.tabIndex = 0;
    canvas.addEventListener("dblclick", (event) => magnify(2, event.offsetX, event.offsetY));
    canvas.addEventListener("wheel", (event) => {
      // A wheel that only passes by scrolls the page. A pinch comes with the control key.
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      magnify(2 ** clamp(-event.deltaY / 200, -1, 1), event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const [factor, way] = [{ "+": 2, "=": 2, "-": 0.5 }[event.key], ARROWS[event.key]];
      if (event.ctrlKey || event.metaKey || event.altKey || !(factor || way)) return;
      event.preventDefault();
      if (factor) magnify(factor);
      else this.#look(() => this.lens.pan(60 * way[0], 60 * way[1]));
    });
    return element(
      "span.zoom",
      {},
      button("−", () => magnify(0.5), { "aria-label": "Zoom out" }),
      button("+", () => magnify(2), { "aria-label": "Zoom in" }),
    );
  }

  #look(move) {
    if (!this.surface.isShown) return;
    move();
    this.surface.canvas.classList.toggle("zoomed", this.lens.zoom > 1);
    this.#isStale = true;
    requestAnimationFrame(() => this.#isStale && this.state && this.show(this.state));
  }

  #describe() {
    const ready = this.#pointer && this.state && !this.#isStale;
    const found = ready && this.painter.describe(...this.#pointer, this.state.picture);
    write(this.words, found || this.caption);
  }

  show(state) {
    this.state = state;
    if (!this.surface.isShown) return;
    if (this.#isStale) this.painter.prepare(this.lens);
    this.#isStale = false;
    this.painter.paint(state.picture);
    this.#describe();
  }
}
