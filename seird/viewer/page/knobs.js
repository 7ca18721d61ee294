// A slider or a switch for each parameter. What they show is what the run has taken.
import { button, capital, clamp, element, handOver, numberField, say } from "./dom.js";

const NOTCHES = 100;
let knobsMade = 0;

/** Notches and values. It bends, so that there is room on both sides of a small usual value. */
class Scale {
  constructor({ low, high, usual: first, form }) {
    const usual = form === "factor" ? 1 : first;
    const share = (usual - low) / (high - low);
    const whole = form === "whole";
    Object.assign(this, { low, high, usual, whole });
    this.power = whole || share > 0.25 ? 1 : share ? Math.min(Math.log(share) / Math.log(0.3), 8) : 2;
    this.notches = whole ? clamp(high - low, 1, NOTCHES) : NOTCHES;
  }

  notch(value) {
    const share = clamp((value - this.low) / (this.high - this.low || 1), 0, 1);
    return Math.round(this.notches * share ** (1 / this.power));
  }

  value(notch) {
    if (notch === this.notch(this.usual) && 0 < notch && notch < this.notches) return this.usual;
    const value = this.low + (this.high - this.low) * (notch / this.notches) ** this.power;
    const digits = this.power === 1 && value >= 1 ? 3 : 2;
    if (this.whole) return Math.round(value);
    return clamp(Number(value.toPrecision(digits)), this.low, this.high);
  }
}

class Knob {
  constructor(spec, link) {
    Object.assign(this, { spec, link });
    const id = `seird-knob-${Math.random().toString(36).slice(2)}-${knobsMade++}`;
    const name = element("code", {}, spec.name);
    const comment = element("span");
    say(comment, spec.comment);
    const about = element("p.about", { id: `${id}-about` }, spec.title && name, comment);
    const label = element("label", { for: id }, spec.title || name);
    const described = { id, "aria-describedby": about.id, "data-key": spec.name };
    this.note = element("p.answer");
    this.refusal = element("p.answer.refusal", { role: "alert" });
    this.back = button("↺", () => this.#turn(this.usual), {
      class: "back",
      title: "Back to its value in the untouched run",
      "aria-label": `Put ${spec.name} back`,
    });
    const controls = spec.form === "switch" ? this.#switch(described) : this.#slider(described);
    this.element = element("div.knob", {}, label, this.back, ...controls, about, this.note, this.refusal);
  }

  get control() {
    return this.box ?? this.slider;
  }

  #switch(attributes) {
    const change = () => this.#turn(this.box.checked);
    this.box = element("input.value", { type: "checkbox", role: "switch", change, ...attributes });
    return [this.box];
  }

  #slider(attributes) {
    const { spec } = this;
    this.scale = new Scale(spec);
    this.slider = element("input", {
      type: "range",
      max: this.scale.notches,
      input: () => this.#turn(this.scale.value(this.slider.valueAsNumber)),
      ...attributes,
    });
    this.field = numberField({
      "aria-label": spec.form === "factor" ? `Factor on ${spec.name}` : `Value of ${spec.name}`,
      change: () => this.#turn(this.field.value),
    });
    return [element("span.value", {}, spec.form === "factor" && "× ", this.field), this.slider];
  }

  #turn(value) {
    this.link.send({ do: "turn", key: this.spec.name, value });
    if (typeof value === "string") this.shown = undefined; // Until the run has read it.
    else this.#display(value);
  }

  #display(value) {
    this.shown = value;
    if (this.box) {
      this.box.checked = value;
      return;
    }
    this.field.value = Number.isInteger(value) ? value : Number(value.toPrecision(4));
    // Several notches may round to one value, and the arrow keys must get past them.
    if (this.scale.value(this.slider.valueAsNumber) !== value) this.slider.value = this.scale.notch(value);
    this.slider.setAttribute("aria-valuetext", this.field.value);
  }

  show(state) {
    const { name } = this.spec;
    if (state.values[name] !== this.shown && !this.link.isTurning(name)) this.#display(state.values[name]);
    this.usual = state.usual[name];
    this.isTurned = (this.shown ?? state.values[name]) !== this.usual;
    if (!this.isTurned) handOver(this.back, this.control);
    this.element.classList.toggle("turned", this.isTurned);
    say(this.note, Object.hasOwn(state.notes, name) ? state.notes[name] : "");
  }
}

export class Knobs {
  constructor(scene, link) {
    this.knobs = new Map(scene.knobs.map((spec) => [spec.name, new Knob(spec, link)]));
    this.element = element("div.knobs");
    const more = element("details");
    let heading = "";
    for (const { spec, element: knob } of this.knobs.values()) {
      if (spec.heading && spec.heading !== heading) more.append(element("h2", {}, capital(spec.heading)));
      heading = spec.heading;
      (spec.heading === null ? this.element : more).append(knob);
    }
    const count = more.querySelectorAll(".knob").length;
    more.prepend(element("summary", {}, `${count} more parameter${count > 1 ? "s" : ""}`));
    this.back = button("Put all sliders back", () => link.send({ do: "unturn" }), { class: "all-back" });
    this.element.append(this.back, count ? more : "");
  }

  answer(name, refusal) {
    for (const [key, knob] of this.knobs) say(knob.refusal, key === name ? refusal : "");
  }

  show(state) {
    for (const knob of this.knobs.values()) knob.show(state);
    const knobs = [...this.knobs.values()];
    const turned = knobs.some((knob) => knob.isTurned);
    const above = knobs.findLast((knob) => knob.spec.heading === null);
    if (!turned) handOver(this.back, above?.control ?? this.element.querySelector("summary"));
    this.back.hidden = !turned;
  }
}
