// Painters of individuals: the cells of a grid, and the nodes of a graph.
import { FAINT, clamp } from "./dom.js";

const HEXAGON_SIDE = 1 / Math.sqrt(3); // A cell is one unit wide.
const ROW_PITCH = 1.5 * HEXAGON_SIDE;
const SEAMS_FROM = 10; // The pixels that a cell must have to get a seam around it.
const NO_CELL = -1;

/** CSS colours as the words of an image. */
function asPixels(colors) {
  const context = new OffscreenCanvas(colors.length, 1).getContext("2d");
  colors.forEach((color, at) => {
    context.fillStyle = color;
    context.fillRect(at, 0, 1, 1);
  });
  return new Uint32Array(context.getImageData(0, 0, colors.length, 1).data.buffer);
}

/** It notes which cell each pixel lies in. A frame then costs the same for any grid and zoom. */
export class GridPainter {
  constructor({ rows, columns, hexagonal }, kinds, surface) {
    Object.assign(this, { rows, columns, hexagonal, kinds, surface });
    this.width = hexagonal ? columns + 0.5 : columns;
    this.height = hexagonal ? (rows - 1) * ROW_PITCH + 2 * HEXAGON_SIDE : rows;
    this.maxZoom = Math.max(this.width, this.height) / 6;
    this.palette = asPixels(kinds.map((kind) => kind.color));
  }

  #cellAt(row, column) {
    const inside = row >= 0 && row < this.rows && column >= 0 && column < this.columns;
    return inside ? row * this.columns + column : NO_CELL;
  }

  /** Row 0 is the bottom, hexagons point up, and even rows sit half a cell to the right. */
  #hexagonAt(x, y) {
    const level = (y - HEXAGON_SIDE) / ROW_PITCH;
    const below = Math.floor(level);
    const shift = below & 1 ? 0 : 0.5;
    const [lower, upper] = [Math.floor(x - shift), Math.floor(x + shift - 0.5)];
    const [toLower, toUpper] = [x - shift - lower - 0.5, x + shift - upper - 1];
    const rise = (level - below) * ROW_PITCH;
    const isLower = toLower ** 2 + rise ** 2 <= toUpper ** 2 + (ROW_PITCH - rise) ** 2;
    return isLower ? this.#cellAt(below, lower) : this.#cellAt(below + 1, upper);
  }

  prepare(lens) {
    const { canvas, context, density } = this.surface;
    const { width, height } = canvas;
    if (this.image?.width !== width || this.image.height !== height) {
      this.image = context.createImageData(width, height);
      this.cells = new Int32Array(width * height);
    }
    const { cells } = this;
    const [left, top] = lens.fromPixel(0.5 / density, 0.5 / density);
    const pixel = 1 / (lens.scale * density);
    for (let down = 0, at = 0; down < height; down++) {
      const y = top - down * pixel + this.height / 2;
      for (let right = 0; right < width; right++, at++) {
        const x = left + right * pixel + this.width / 2;
        cells[at] = this.hexagonal ? this.#hexagonAt(x, y) : this.#cellAt(Math.floor(y), Math.floor(x));
      }
    }
    if (lens.scale < SEAMS_FROM) return;
    for (let at = 0; at < cells.length - width; at++) {
      if (cells[at] !== cells[at + 1] || cells[at] !== cells[at + width]) cells[at] = NO_CELL;
    }
  }

  paint(kinds) {
    const { cells, palette } = this;
    const pixels = new Uint32Array(this.image.data.buffer);
    for (let at = 0; at < cells.length; at++) {
      pixels[at] = cells[at] === NO_CELL ? 0 : palette[kinds[cells[at]]];
    }
    this.surface.context.putImageData(this.image, 0, 0);
  }

  describe(left, top, kinds) {
    const { density } = this.surface;
    const cell = this.cells[Math.floor(top * density) * this.image.width + Math.floor(left * density)];
    if (!(cell >= 0)) return "";
    return `x ${cell % this.columns}, y ${Math.floor(cell / this.columns)}: ${this.kinds[kinds[cell]]?.label}`;
  }
}

export const reach = (values) => 2 * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The index of the pixel that is nearest to a point, if it is within its radius. */
export function pointedAt(pixels, left, top, radiusOf) {
  let [found, least] = [-1, Infinity];
  pixels.forEach(([x, y], at) => {
    const distance = (x - left) ** 2 + (y - top) ** 2;
    if (distance < least && distance <= (radiusOf(at) + 3) ** 2) [found, least] = [at, distance];
  });
  return found;
}

/** The edges are drawn once, and a dot again only when its kind has changed. */
export class DotsPainter {
  constructor(scenery, kinds, surface) {
    Object.assign(this, { scenery, kinds, surface });
    this.width = reach(scenery.x) + 3 * scenery.radius;
    this.height = reach(scenery.y) + 3 * scenery.radius;
    const { x, y, edges = [] } = scenery;
    this.ink = 0; // The length of all edges. The more there is, the paler they are.
    for (let at = 0; at < edges.length; at += 2) {
      this.ink += Math.hypot(x[edges[at]] - x[edges[at + 1]], y[edges[at]] - y[edges[at + 1]]);
    }
    this.maxZoom = scenery.edges || scenery.x.length > 2000 ? 16 : 1;
  }

  prepare(lens) {
    const { context } = this.surface;
    const { x, y, edges = [], radius } = this.scenery;
    this.pixels = Array.from(x, (_, at) => lens.toPixel(x[at], y[at]));
    this.radius = (radius * lens.scale) / (edges.length ? lens.zoom ** 0.3 : 1);
    this.painted = null;
    this.surface.clear();
    Object.assign(context, { strokeStyle: FAINT, lineWidth: 1 / this.surface.density });
    context.globalAlpha = clamp(4 * Math.sqrt(lens.zoom / this.ink), 0.03, 0.55);
    for (let at = 0; at < edges.length; at += 2) {
      context.beginPath();
      context.moveTo(...this.pixels[edges[at]]);
      context.lineTo(...this.pixels[edges[at + 1]]);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  #disc(at, radius, color) {
    const { context } = this.surface;
    context.fillStyle = color;
    context.beginPath();
    context.arc(...this.pixels[at], radius, 0, 2 * Math.PI);
    context.fill();
  }

  paint(kinds) {
    const rim = Math.min(0.2 * this.radius, 1); // It covers the soft edge of the colour before.
    for (let at = 0; at < kinds.length; at++) {
      if (kinds[at] === this.painted?.[at]) continue;
      this.#disc(at, this.radius + rim, "white");
      this.#disc(at, this.radius, this.kinds[kinds[at]].color);
    }
    this.painted = kinds;
  }

  describe(left, top, kinds) {
    const at = pointedAt(this.pixels, left, top, () => this.radius);
    if (at < 0) return "";
    return [this.scenery.names?.[at], this.kinds[kinds[at]]?.label].filter(Boolean).join(": ");
  }
}
