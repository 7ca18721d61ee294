// The curves over time. Once the run has been touched, its twin's are drawn faintly behind them.
import { FAINT, INK, RULE, Surface, dateAt, element, headcount, write } from "./dom.js";

const MARGIN = { left: 44, right: 14, top: 10, bottom: 22 };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const [STEERED, UNTOUCHED] = [0, 1];

/** A round distance between ticks, for about that many of them. */
function tickDistance(span, count) {
  const unit = 10 ** Math.floor(Math.log10(span / count));
  return Math.max(1, unit * [1, 2, 5, 10].find((factor) => unit * factor * count >= span * 0.999));
}

function highestOf(values) {
  let highest = 0;
  for (const value of values) if (value > highest && value < Infinity) highest = value;
  return highest;
}

function swatch(color) {
  const made = element("i.swatch");
  made.style.background = color;
  return made;
}

function keyOf(lines) {
  return element("p.lines", {}, ...lines.map(({ label, color }) => element("span", {}, swatch(color), label)));
}

class Chart {
  /** Each line is the sum of some `columns` of the state's `curves`, or of another `table`. */
  constructor(scene, title, className) {
    this.scene = scene;
    this.surface = new Surface({ role: "img", "aria-label": `${title}, over time` }, () => this.#draw());
    this.key = element("span.key", {}, element("i.faint"), "untouched", element("i.mark"), "your changes");
    const caption = element("figcaption", {}, element("strong", {}, title), this.key);
    this.element = element(`figure.chart.${className}`, {}, caption, this.surface.canvas);
  }

  show(state, lines) {
    Object.assign(this, { state, lines });
    this.key.hidden = !state.edited.length;
    this.#draw();
  }

  #values(line, run) {
    const { [line.table ?? "curves"]: table, times } = this.state;
    const width = table.length / (2 * times.length);
    const values = new Float32Array(times.length);
    for (const column of line.columns) {
      for (let row = 0; row < times.length; row++) values[row] += table[(2 * row + run) * width + column];
    }
    return values;
  }

  #draw() {
    const { surface, state } = this;
    if (!state || !surface.isShown) return;
    const runs = state.edited.length ? [UNTOUCHED, STEERED] : [STEERED];
    const curves = runs.flatMap((run) =>
      this.lines.map((line) => ({ line, run, values: this.#values(line, run) })),
    );
    const highest = Math.max(4, ...curves.map(({ values }) => highestOf(values)));
    const span = Math.max(state.numSteps, 1);
    this.x = (time) => MARGIN.left + (time / span) * (surface.width - MARGIN.left - MARGIN.right);
    this.floor = surface.height - MARGIN.bottom;
    this.y = (value) => this.floor - (value / (1.04 * highest)) * (this.floor - MARGIN.top);
    surface.clear();
    this.#drawAxes(1.04 * highest, span);
    for (const curve of curves) this.#drawCurve(curve);
    this.#drawMarks();
  }

  #drawAxes(top, span) {
    const { context, width, height } = this.surface;
    Object.assign(context, { textAlign: "right", textBaseline: "middle" });
    const rise = tickDistance(top, Math.max(2, height / 45));
    for (let value = 0; value <= top; value += rise) {
      context.fillStyle = value ? RULE : FAINT;
      context.fillRect(MARGIN.left, Math.round(this.y(value)), width - MARGIN.left - MARGIN.right, 1);
      context.fillStyle = FAINT;
      context.fillText(COMPACT.format(value), MARGIN.left - 6, this.y(value));
    }
    context.textBaseline = "top";
    const run = tickDistance(span, Math.max(2, width / 75));
    const form = run > 150 ? { month: "short", year: "numeric" } : { day: "numeric", month: "short" };
    this.labels = this.labels?.run === run ? this.labels : { run };
    for (let time = 0; time <= span; time += run) {
      this.labels[time] ??= this.scene.startDate ? dateAt(this.scene, time, form) : headcount(time);
      context.textAlign = this.x(time) > width - 30 ? "right" : "center";
      context.fillText(this.labels[time], this.x(time) + 6 * (context.textAlign === "right"), this.floor + 7);
      context.fillRect(Math.round(this.x(time)), this.floor, 1, 4);
    }
  }

  /** Without the points that lie within a pixel of the last, as stroking them takes long. */
  #path(values) {
    const path = new Path2D();
    for (let row = 0, lastX = NaN, lastY = NaN; row < values.length; row++) {
      const x = this.x(this.state.times[row]);
      const y = this.y(values[row]);
      if (x - lastX < 2 && Math.abs(y - lastY) < 1 && row < values.length - 1) continue;
      path.lineTo((lastX = x), (lastY = y));
    }
    return path;
  }

  #drawCurve({ line, run, values }) {
    const { context } = this.surface;
    const { times } = this.state;
    const path = this.#path(values);
    Object.assign(context, { strokeStyle: line.color, fillStyle: line.color, lineJoin: "round" });
    context.globalAlpha = run === UNTOUCHED ? 0.28 : 1;
    context.lineWidth = run === UNTOUCHED ? 1.5 : 2;
    context.stroke(path);
    if (run === STEERED) {
      context.beginPath();
      context.arc(this.x(times.at(-1)), this.y(values.at(-1)), 3, 0, 2 * Math.PI);
      context.fill();
    }
    if (run === STEERED && line.filled) {
      path.lineTo(this.x(times.at(-1)), this.floor);
      path.lineTo(this.x(0), this.floor);
      context.globalAlpha = 0.1;
      context.fill(path);
    }
    context.globalAlpha = 1;
  }

  #drawMarks() {
    const { context } = this.surface;
    context.fillStyle = INK;
    context.beginPath();
    for (const x of this.state.edited.map(this.x)) {
      context.moveTo(x, this.floor);
      context.lineTo(x + 4, this.floor + 7);
      context.lineTo(x - 4, this.floor + 7);
    }
    context.fill();
  }
}

export class Charts {
  constructor(scene) {
    this.kinds = scene.kinds.map((kind, at) => this.#entry(kind, at));
    this.legend = element("div.legend", { role: "group", "aria-label": "Curves to show" });
    this.legend.append(...this.kinds.map(({ toggle }) => toggle));
    const contagious = this.kinds.filter((kind) => kind.contagious).map(({ at }) => at);
    const variants = scene.variants.map(({ color }, at) => ({ table: "variantCurves", columns: [at], color }));
    this.epidemic = [{ columns: contagious, color: INK, filled: true }, ...variants];
    this.contagious = contagious.length ? new Chart(scene, "Contagious", "epidemic") : null;
    if (variants.length) this.contagious?.element.append(keyOf([{ label: "all", color: INK }, ...scene.variants]));
    this.byKind = new Chart(scene, "By state", "states");
    this.elements = [this.contagious?.element, this.byKind.element];
  }

  #entry(kind, at) {
    const entry = { ...kind, at, count: element("span.count"), seen: false, digits: 3 };
    const click = () => {
      entry.hasCurve = !entry.hasCurve;
      this.show(this.state);
    };
    const title = "Show or hide its curve";
    const name = element("span", {}, kind.label);
    entry.toggle = element("button", { type: "button", title, click }, swatch(kind.color), name, entry.count);
    return entry;
  }

  show(state) {
    this.state = state;
    const width = this.kinds.length;
    for (const kind of this.kinds) {
      for (let at = kind.at; !kind.seen && at < state.curves.length; at += width) {
        kind.seen = state.curves[at] > 0;
      }
      kind.toggle.hidden = !kind.seen;
      kind.toggle.ariaPressed = kind.hasCurve;
      write(kind.count, headcount(state.population[kind.at]));
      kind.digits = Math.max(kind.digits, kind.count.textContent.length); // So that nothing jitters.
      kind.count.style.minWidth = `${kind.digits}ch`;
    }
    const shown = this.kinds.filter((kind) => kind.seen && kind.hasCurve);
    this.contagious?.show(state, this.epidemic);
    this.byKind.show(state, shown.map(({ at, color }) => ({ columns: [at], color })));
  }
}
