// The buttons: those for the clock, and those that act on people.
import { button, capital, dateAt, element, headcount, say, write } from "./dom.js";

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
    this.element = element(
      "div.toolbar.orders",
      {},
      this.play,
      command("Step", "S", "Go on by one step", "step"),
      this.speed,
      element("p.clock", {}, this.time, this.rest),
      command("Restart", "R", "Start again with the same seed, and your sliders", "restart"),
      command("New seed", "N", "Start again with another seed", "reseed"),
      button("Save", () => send({ do: "save" }), { title: "Download a config that repeats this run" }),
    );
  }

  shortcut(event) {
    const { key, target } = event;
    const ownsKeys = key === " " ? "button, summary, select, [type=checkbox]" : "select";
    if (event.ctrlKey || event.metaKey || event.altKey || !this.#keys.has(key)) return;
    if (target.matches(`${ownsKeys}, [type=number]`)) return;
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

const ACTIONS = {
  expose: { text: "Bring in", unit: "cases", label: "Cases to bring in", value: 5, step: 1 },
  vaccinate: { text: "Vaccinate", unit: "%", label: "Per cent to vaccinate", value: 10, step: "any" },
};

/** A list to choose from, if anything in it has a name. */
function choice(label, texts) {
  if (!texts.some(Boolean)) return null;
  const select = element("select", { "aria-label": label });
  for (const text of texts) select.append(element("option", {}, text));
  return select;
}

export class Actions {
  constructor(scene, send) {
    this.scene = scene;
    this.note = element("p.answer", { role: "status" });
    const places = scene.regions.length > 1 ? ["in all regions", ...scene.regions.map((name) => `in ${name}`)] : [];
    const forms = scene.actions.map((action) => {
      const { text, unit, label, value, step } = ACTIONS[action];
      const amount = element("input", { type: "number", "aria-label": label, value, step, min: 0 });
      const [way, region] = [choice(`${text}: which`, scene.ways[action]), choice(`${text}: where`, places)];
      const where = () => (region?.selectedIndex ? region.selectedIndex - 1 : null);
      const press = () => send({ do: action, value: amount.valueAsNumber, way: way?.selectedIndex, region: where() });
      amount.addEventListener("keydown", (event) => event.key === "Enter" && press());
      return element("div.action", {}, button(text, press), amount, unit, way ?? "", region ?? "");
    });
    this.element = element("div.actions", {}, ...forms, this.note);
    this.element.hidden = !forms.length;
  }

  answer(reply, refusal) {
    const what = reply.do === "expose" ? "If that many are susceptible, the cases arrive" : "The doses are given";
    this.said = { time: reply.state.time, isRefusal: Boolean(refusal) };
    this.note.classList.toggle("refusal", Boolean(refusal));
    say(this.note, refusal || (reply.state.playing ? "" : `${what} with the next ${this.scene.unit}.`));
  }

  show(state) {
    if (this.said && !this.said.isRefusal && state.time !== this.said.time) say(this.note, "");
    const { shortfall } = state;
    if (shortfall?.time === this.shortAt) return;
    this.shortAt = shortfall?.time;
    this.said = null; // It stays until the next press.
    this.note.classList.remove("refusal");
    const came = shortfall && `${headcount(shortfall.came)} of ${headcount(shortfall.asked)} cases came`;
    say(this.note, shortfall ? `Only ${came}, as nobody else was susceptible.` : "");
  }
}
