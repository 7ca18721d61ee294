// Elements, canvases and numbers. Text only ever becomes a text node.

export function element(description, attributes = {}, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else made.setAttribute(name, value);
  }
  made.append(...children.filter((child) => child));
  return made;
}

export function button(text, click, attributes = {}) {
  return element("button", { type: "button", click, ...attributes }, text);
}

/** For a number. The text goes to the run as it is: a browser would read `1/2` as 12. */
export function numberField(attributes) {
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: false, maxlength: 100 };
  return element("input", { type: "text", ...plain, ...attributes });
}

/** A control that is about to vanish passes the focus on, or the keys would reach nothing. */
export function handOver(control, heir) {
  if (control.getRootNode().activeElement === control) heir.focus({ preventScroll: true });
}

/** What stands between backticks is code. It is left alone if it is there already. */
export function say(target, text) {
  if (target.said === text) return;
  target.said = text;
  const parts = text.split("`").map((part, at) => (at % 2 ? element("code", {}, part) : part));
  target.replaceChildren(...parts.filter((part) => part));
}

export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const FEW = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

/** People, who need not be whole. */
export function headcount(value) {
  if (!Number.isFinite(value)) return "–";
  return value >= 10 || value < 0.005 ? WHOLE.format(Math.abs(value)) : FEW.format(value);
}

export function dateAt(scene, time, options) {
  const date = new Date(Date.parse(scene.startDate) + time * 86400e3);
  return date.toLocaleDateString("en-GB", { timeZone: "UTC", ...options });
}

export const INK = "#1d232a";
export const FAINT = "#5c6670";
export const RULE = "#e6eaee";
export const FONT = "12px system-ui, sans-serif";

/** A canvas that is as sharp as the screen, and is drawn on in the page's pixels. */
export class Surface {
  width = 0;
  height = 0;

  constructor(attributes, resized) {
    this.canvas = element("canvas", attributes);
    this.context = this.canvas.getContext("2d");
    new ResizeObserver(([{ contentRect }]) => {
      this.density = Math.min(devicePixelRatio, 2);
      ({ width: this.width, height: this.height } = contentRect);
      this.canvas.width = Math.round(this.width * this.density);
      this.canvas.height = Math.round(this.height * this.density);
      this.context.scale(this.density, this.density);
      resized();
    }).observe(this.canvas);
  }

  get isShown() {
    return this.width >= 1 && this.height >= 1;
  }

  clear() {
    this.context.clearRect(0, 0, this.width + 1, this.height + 1);
    this.context.font = FONT;
  }
}
