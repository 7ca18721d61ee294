// Painters of people who are counted by group: places on their map, and a bar for each group.
import { FAINT, INK, clamp, headcount } from "./dom.js";
import { pointedAt, reach } from "./people.js";

const MAX_NAMES = 40;
const MANY_PLACES = 100;
const GLOW = "#e0301e";
const [NO_GLOW, FULL_GLOW] = [0.001, 0.1]; // Shares of the contagious. In a pie, 1% would not show.
const sum = (values) => values.reduce((total, value) => total + value, 0);
const rowOf = (counts, kinds, at) => counts.subarray(at * kinds.length, (at + 1) * kinds.length);

function inWords(name, row, kinds) {
  const parts = kinds.flatMap((kind, at) => (row[at] ? [`${headcount(row[at])} ${kind.label}`] : []));
  return `${name}: ${parts.join(", ") || "nobody"}`;
}

function shortened(text, length) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

export class MapPainter {
  maxZoom = 16;

  constructor(scenery, kinds, surface) {
    Object.assign(this, { scenery, kinds, surface });
    this.largest = clamp(0.55 / Math.sqrt(scenery.names.length), 0.03, 0.24); // A radius.
    this.width = Math.max(reach(scenery.x), 1) + 2 * this.largest + 0.2;
    this.height = Math.max(reach(scenery.y), 0.6) + 2 * this.largest + 0.24;
  }

  prepare(lens) {
    const { x, y } = this.scenery;
    this.pixels = Array.from(x, (_, at) => lens.toPixel(x[at], y[at]));
    this.zoom = lens.zoom;
    this.unit = (this.largest * lens.scale) / Math.sqrt(lens.zoom);
  }

  paint(counts) {
    const sizes = this.scenery.names.map((_, place) => sum(rowOf(counts, this.kinds, place)));
    this.fullSize ??= Math.max(1, ...sizes);
    this.radii = sizes.map((size) => Math.max(2, this.unit * Math.sqrt(size / this.fullSize)));
    const largestFirst = [...sizes.keys()].sort((one, other) => sizes[other] - sizes[one]);
    this.surface.clear();
    this.#drawRoutes();
    this.#drawGlows(counts, sizes);
    for (const at of largestFirst) this.#drawPie(at, rowOf(counts, this.kinds, at), sizes[at]);
    this.#drawNames(largestFirst);
  }

  #drawRoutes() {
    const { context } = this.surface;
    context.strokeStyle = FAINT;
    for (const [one, other, weight] of this.scenery.routes) {
      Object.assign(context, { lineWidth: 0.6 + 2.4 * weight, globalAlpha: 0.12 + 0.2 * weight });
      context.beginPath();
      context.moveTo(...this.pixels[one]);
      context.lineTo(...this.pixels[other]);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  #drawGlows(counts, sizes) {
    const { context } = this.surface;
    context.fillStyle = GLOW;
    sizes.forEach((size, place) => {
      const share = sum(rowOf(counts, this.kinds, place).filter((_, at) => this.kinds[at].contagious)) / size;
      if (!(share > NO_GLOW)) return;
      const strength = Math.min(Math.log(share / NO_GLOW) / Math.log(FULL_GLOW / NO_GLOW), 1);
      context.globalAlpha = 0.7 * strength;
      context.beginPath();
      context.arc(...this.pixels[place], this.radii[place] + (sizes.length > MANY_PLACES ? 3 : 6), 0, 2 * Math.PI);
      context.fill();
    });
    context.globalAlpha = 1;
  }

  #drawPie(place, row, size) {
    const { context } = this.surface;
    const [centre, radius] = [this.pixels[place], this.radii[place]];
    let angle = -Math.PI / 2;
    row.forEach((count, kind) => {
      if (!count) return;
      context.fillStyle = this.kinds[kind].color;
      context.beginPath();
      context.moveTo(...centre);
      context.arc(...centre, radius, angle, (angle += (2 * Math.PI * count) / size));
      context.fill();
    });
    Object.assign(context, { strokeStyle: size ? "white" : FAINT, lineWidth: 1 });
    context.beginPath();
    context.arc(...centre, radius + 0.5, 0, 2 * Math.PI);
    context.stroke();
  }

  /** As many as find room without hiding the people. Among many places, that takes zooming in. */
  #drawNames(places) {
    const { context, width, height } = this.surface;
    Object.assign(context, { textAlign: "center", textBaseline: "top", lineJoin: "round" });
    Object.assign(context, { fillStyle: INK, strokeStyle: "white", lineWidth: 3 });
    const taken = [];
    const many = places.length > MANY_PLACES;
    const most = many ? Math.min(4 * this.zoom, MAX_NAMES) : MAX_NAMES;
    for (const place of places) {
      const [centre, y] = [this.pixels[place][0], this.pixels[place][1] + this.radii[place] + 3];
      if (taken.length >= most || centre < 0 || centre > width || y < 0 || y > height) continue;
      const name = shortened(this.scenery.names[place], 18);
      const half = context.measureText(name).width / 2 + 2;
      const x = clamp(centre, half, width - half);
      if (taken.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < 14)) continue;
      const covers = ([left, top]) => Math.abs(left - x) < half && Math.abs(top - y - 6) < 8;
      if (!many && this.pixels.some((pixel, at) => at !== place && covers(pixel))) continue;
      taken.push({ x, y, half });
      context.strokeText(name, x, y);
      context.fillText(name, x, y);
    }
  }

  describe(left, top, counts) {
    const place = pointedAt(this.pixels, left, top, (at) => this.radii[at]);
    if (place < 0) return "";
    return inWords(this.scenery.names[place], rowOf(counts, this.kinds, place), this.kinds);
  }
}

export class BarsPainter {
  maxZoom = 1;
  width = 1;

  constructor({ names }, kinds, surface) {
    Object.assign(this, { names, kinds, surface });
    this.height = clamp(names.length / 9, 0.4, 1);
  }

  prepare() {
    this.pitch = this.surface.height / this.names.length;
  }

  paint(counts) {
    const { names, kinds, pitch } = this;
    const { context, width } = this.surface;
    this.surface.clear();
    const labels = names.map((name) => shortened(name, 14));
    const rows = names.map((_, at) => rowOf(counts, kinds, at));
    const widest = (texts) => Math.max(...texts.map((text) => context.measureText(text).width)) + 8;
    const left = widest(labels);
    const length = width - left - widest(rows.map((row) => headcount(sum(row))));
    const gap = pitch > 8 ? 0.22 * pitch : 0;
    Object.assign(context, { textAlign: "right", textBaseline: "middle" });
    rows.forEach((row, at) => {
      const size = sum(row);
      let start = left;
      row.forEach((count, kind) => {
        context.fillStyle = kinds[kind].color;
        context.fillRect(start, at * pitch + gap / 2, (length * count) / size, pitch - gap);
        start += (length * count) / size;
      });
      if (at % Math.ceil(14 / pitch)) return;
      context.fillStyle = INK;
      context.fillText(labels[at], left - 8, Math.max((at + 0.5) * pitch, 6));
      context.fillStyle = FAINT;
      context.fillText(headcount(size), width, Math.max((at + 0.5) * pitch, 6));
    });
  }

  describe(_, top, counts) {
    const at = Math.floor(top / this.pitch);
    return at in this.names ? inWords(this.names[at], rowOf(counts, this.kinds, at), this.kinds) : "";
  }
}
