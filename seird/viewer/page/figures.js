// The few numbers that matter, each beside what it would have been.
import { element, headcount, write } from "./dom.js";

const ONLY_ONCE_SEEN = ["hospital", "doses"];

export class Figures {
  #seen = new Set();

  constructor(scene) {
    this.tiles = Object.entries(scene.figures).map(([name, text]) => {
      const [value, untouched] = [element("dd"), element("dd.untouched")];
      const tile = element("div", { "data-figure": name }, element("dt", {}, text), value, untouched);
      return { name, tile, value, untouched };
    });
    this.inForce = element("p.in-force");
    const list = element("dl", {}, ...this.tiles.map(({ tile }) => tile));
    this.element = element("div.figures", {}, list, this.inForce);
  }

  show(state) {
    const [steered, twin] = state.figures;
    for (const { name, tile, value, untouched } of this.tiles) {
      if (steered[name] || twin[name]) this.#seen.add(name);
      tile.hidden = ONLY_ONCE_SEEN.includes(name) && !this.#seen.has(name);
      write(value, headcount(steered[name]));
      write(untouched, state.edited.length ? `untouched ${headcount(twin[name])}` : "");
    }
    write(this.inForce, state.inForce.length ? `In force: ${state.inForce.join(", ")}` : "");
  }
}
