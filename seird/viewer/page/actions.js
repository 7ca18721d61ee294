// The buttons that act on people. What is said of them follows from the run's state alone.
import { button, element, headcount, numberField, say } from "./dom.js";

const SHARE = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const ACTIONS = {
  expose: {
    text: "Bring in",
    unit: "cases",
    label: "Cases to bring in",
    value: 5,
    promise: (cases, which) => `${headcount(cases)} case${cases > 1 ? "s" : ""}${which}, if that many are susceptible.`,
    shortfall: (part) => `Only ${part} cases came, as nobody else was susceptible.`,
  },
  vaccinate: {
    text: "Vaccinate",
    unit: "%",
    label: "Per cent to vaccinate",
    value: 10,
    promise: (share, which) => `a dose for ${SHARE.format(Math.min(share, 100))}%${which}, if that many lack it.`,
    shortfall: (part) => `Only ${part} doses were given, as nobody else could get one.`,
  },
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
    this.refusal = element("p.answer.refusal", { role: "alert" });
    const places = scene.regions.length > 1 ? ["in all regions", ...scene.regions.map((name) => `in ${name}`)] : [];
    const forms = scene.actions.map((action) => {
      const { text, unit, label, value } = ACTIONS[action];
      const amount = numberField({ "aria-label": label, value });
      const [way, region] = [choice(`${text}: which`, scene.ways[action]), choice(`${text}: where`, places)];
      const where = () => (region?.selectedIndex ? region.selectedIndex - 1 : null);
      const press = () => send({ do: action, value: amount.value, way: way?.selectedIndex, region: where() });
      amount.addEventListener("keydown", (event) => event.key === "Enter" && press());
      return element("div.action", {}, button(text, press), amount, unit, way ?? "", region ?? "");
    });
    this.element = element("div.actions", {}, ...forms, this.note, this.refusal);
    this.element.hidden = !forms.length;
  }

  answer(refusal) {
    say(this.refusal, refusal);
  }

  show({ due, shortfalls, playing }) {
    const promises = due.map(({ action, amount, way, region }) => {
      const which = [way, region && `in ${region}`].filter(Boolean).join(", ");
      return `Next ${this.scene.unit}: ${ACTIONS[action].promise(amount, which && ` (${which})`)}`;
    });
    const regrets = Object.entries(shortfalls).map(([action, { came, asked }]) =>
      ACTIONS[action].shortfall(`${headcount(came)} of ${headcount(asked)}`),
    );
    say(this.note, [...regrets, ...(playing ? [] : promises)].join(" "));
  }
}
