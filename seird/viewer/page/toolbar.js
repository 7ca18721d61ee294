// The buttons for the clock, and their keys.
import { button, capital, dateAt, element, headcount, write } from "./dom.js";

const FULL_DATE = { day: "numeric", month: "short", year: "numeric" };

export class Toolbar {
  #keys = new Map();

  constructor(scene, send) {
    this.scene = scene;
    const command = (text, key, title, order) => {
      const hint = { title: `${title} (${key})`, "aria-keyshortcuts": key };
      const made = button(text, () => send({ do: order ?? (this.playing ? "pause" : "play") }), hint);
      this.#keys.set(key === "Space" ? " " : key.toLowerCase(), made);
      return made;
    };
    this.play = command("Play", "Space", "Play or pause");
    this.play.classList.add("play");
    this.speed = element(
      "select",
      { "aria-label": "Speed", change: () => send({ do: "speed", value: +this.speed.value }) },
      ...scene.speeds.map((value) =>
        element("option", { value }, `${value} ${scene.unit}${value > 1 ? "s" : ""}/s`),
      ),
    );
    this.time = element("strong");
    this.rest = element("span");
    this.pace = element("div.pace", {}, this.play, command("Step", "S", "Go on by one step", "step"), this.speed);
    this.element = element(
      "div.toolbar.orders",
      {},
      this.pace,
      element("p.clock", {}, this.time, this.rest),
      element(
        "div.runs",
        {},
        command("Restart", "R", "Start again with the same seed, and your sliders", "restart"),
        command("New seed", "N", "Start again with another seed", "reseed"),
        button("Save", () => send({ do: "save" }), { title: "Download a config that repeats this run" }),
      ),
    );
  }

  shortcut(event) {
    const { key, target } = event;
    const ownsKeys = key === " " ? "button, summary, select, [type=checkbox]" : "select";
    if (event.ctrlKey || event.metaKey || event.altKey || !this.#keys.has(key)) return;
    if (target.matches(`${ownsKeys}, [type=text]`)) return;
    event.preventDefault();
    this.#keys.get(key).click();
  }

  show(state) {
    const { scene } = this;
    this.playing = state.playing;
    write(this.play, state.playing ? "Pause" : state.time < state.numSteps ? "Play" : "Go on");
    this.play.classList.toggle("playing", state.playing);
    if (this.shownSpeed !== state.speed) this.speed.value = this.shownSpeed = state.speed;
    const count = `${scene.unit} ${headcount(state.time)}`;
    write(this.time, scene.startDate ? dateAt(scene, state.time, FULL_DATE) : capital(count));
    const end = `of ${headcount(state.numSteps)} · seed ${state.seed}`;
    write(this.rest, scene.startDate ? ` ${count} ${end}` : ` ${end}`);
  }
}
