// The whole view. It asks for a frame only when it has come to draw the last.
import { Actions } from "./actions.js";
import { Charts } from "./charts.js";
import { capital, element, headcount, say, write } from "./dom.js";
import { Figures } from "./figures.js";
import { Knobs } from "./knobs.js";
import { Link, decode } from "./link.js";
import { Picture } from "./picture.js";
import { Toolbar } from "./toolbar.js";

const PATIENCE = 1200; // Milliseconds until the page says that it is waiting.
const CALM = 400; // Milliseconds after an edit until the config is looked through for notices.
const EDITS = ["turn", "unturn", "expose", "vaccinate", "restart", "reseed"];
const HALF_A_FRAME = 8;

export class View {
  #frameIsBooked = false;
  #nextFrame;
  #slow;
  #review;
  onReady = () => {};

  constructor(parent, post) {
    this.link = new Link((order) => {
      this.#slow = setTimeout(() => this.#announce("waiting"), PATIENCE);
      post(order);
    });
    this.banner = element("p.banner", { role: "status" });
    this.root = element("div.seird-live", { tabindex: -1 }, this.banner);
    this.root.dataset.lmSuppressShortcuts = true; // Else Jupyter takes the keys.
    parent.append(this.root);
  }

  start() {
    this.link.send({ do: "look" });
  }

  end(reason) {
    this.link.closed = true;
    clearTimeout(this.#slow);
    say(this.banner, reason);
    for (const control of this.root.querySelectorAll("input, select, .orders button")) {
      control.disabled = true;
    }
  }

  hear(buffer) {
    const reply = decode(buffer);
    clearTimeout(this.#slow);
    const ours = this.link.take(reply);
    if (ours && reply.scene) this.#build(reply.scene);
    if (!this.scene) return;
    this.state = reply.state;
    this.due = performance.now() + 1000 * reply.state.wait;
    if (ours) this.#acknowledge(reply);
    this.#announce();
    if (!this.#frameIsBooked) requestAnimationFrame(() => this.#draw());
    this.#frameIsBooked = true;
  }

  #build(scene) {
    const send = (order) => this.link.send(order);
    this.scene = scene;
    this.toolbar = new Toolbar(scene, send);
    this.actions = new Actions(scene, send);
    this.knobs = new Knobs(scene, this.link);
    this.picture = new Picture(scene);
    this.figures = new Figures(scene);
    this.charts = new Charts(scene);
    this.parts = [this.toolbar, this.actions, this.picture, this.charts, this.figures, this.knobs];
    this.about = element("p");
    this.notices = element("div", { role: "status" });
    this.#showNotices(scene.notices);
    this.root.replaceChildren(
      element("header", {}, element("h1", {}, scene.title), this.about),
      this.toolbar.element,
      this.banner,
      element(
        "div.stage",
        {},
        element("div.where", {}, this.picture.element, this.charts.legend, this.notices),
        element("div.when", {}, this.figures.element, ...this.charts.elements),
        element("div.what.orders", {}, this.actions.element, this.knobs.element),
      ),
    );
    this.root.addEventListener("keydown", (event) => this.toolbar.shortcut(event));
    this.#freeTheSpaceBar();
    this.#measure({ toolbar: this.toolbar.element, pace: this.toolbar.pace, epidemic: this.charts.elements[0] });
    this.onReady(scene);
  }

  /** A control that the pointer has worked gives the focus back, or Space would work it again. */
  #freeTheSpaceBar() {
    let byPointer = false;
    this.root.addEventListener("pointerdown", () => (byPointer = true));
    this.root.addEventListener("keydown", () => (byPointer = false), true);
    const release = (controls) => (event) => {
      if (byPointer && event.target.closest(controls)) this.root.focus({ preventScroll: true });
    };
    this.root.addEventListener("click", release("button, summary, [type=checkbox]"));
    this.root.addEventListener("change", release("select"));
  }

  /** The style sheet needs the heights of what sticks to the top, to keep the focus clear of it. */
  #measure(parts) {
    for (const [name, part] of Object.entries(parts).filter(([, part]) => part)) {
      new ResizeObserver(() => this.root.style.setProperty(`--${name}`, `${part.offsetHeight}px`)).observe(part);
    }
  }

  #showNotices(texts) {
    if (texts.join() === this.shownNotices) return;
    this.shownNotices = texts.join();
    const notices = texts.map(() => element("p.notice"));
    notices.forEach((notice, at) => say(notice, texts[at]));
    this.notices.replaceChildren(...notices);
  }

  #acknowledge(reply) {
    const refusal = reply.refusal ? `Refused: ${reply.refusal}.` : "";
    const [isTurn, isPress] = [reply.do === "turn", this.scene.actions.includes(reply.do)];
    if (EDITS.includes(reply.do)) {
      // A refusal stands until the next edit.
      this.knobs.answer(reply.key, refusal);
      this.actions.answer(isPress ? refusal : "");
    }
    if (!isTurn && !isPress && reply.do !== "next" && reply.do !== "review") this.refusal = refusal;
    if (reply.notices) this.#showNotices(reply.notices);
    if (EDITS.includes(reply.do) || (reply.scene && reply.state.edited.length)) {
      clearTimeout(this.#review);
      this.#review = setTimeout(() => this.link.send({ do: "review" }), CALM);
    }
    if (reply.config) this.#download(reply.config);
  }

  #announce(waiting) {
    if (this.link.closed) return;
    const failure = this.state?.failure && `The model has failed. ${capital(this.state.failure)}`;
    const wait = waiting && "Waiting for the model. The first time, it has to be compiled.";
    say(this.banner, wait || failure || this.refusal || "");
  }

  #download(text) {
    const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
    element("a", { href, download: this.scene.fileName }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60e3);
  }

  #draw() {
    this.#frameIsBooked = false;
    clearTimeout(this.#nextFrame);
    if (this.state.playing) {
      // First of all, so that the model steps while the page draws.
      const ask = () => this.link.isIdle && this.link.send({ do: "next" });
      const wait = this.due - performance.now();
      if (wait < HALF_A_FRAME) ask();
      else this.#nextFrame = setTimeout(ask, wait);
    }
    const { model, whereabouts } = this.scene;
    const people = whereabouts !== null && `${headcount(this.state.people)} people ${whereabouts}`;
    write(this.about, [model, people].filter(Boolean).join(" · "));
    for (const part of this.parts) part.show(this.state);
    this.root.dataset.time = this.state.time;
    this.root.dispatchEvent(new CustomEvent("drawn", { detail: this.state, bubbles: true }));
  }
}
