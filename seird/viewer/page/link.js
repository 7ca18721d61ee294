// Orders out and replies in. One order is under way at a time, so a slow side holds the other back.

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

function fromHalfBytes(bytes, length) {
  const values = new Uint8Array(length);
  const half = Math.ceil(length / 2);
  for (let at = 0; at < half; at++) values[at] = bytes[at] & 15;
  for (let at = half; at < length; at++) values[at] = bytes[at - half] >> 4;
  return values;
}

/** The reverse of wire.py. */
export function decode(buffer) {
  const body = 4 + new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(buffer.slice(4, body)), (_, value) => {
    if (!Array.isArray(value?.$array)) return value;
    const [type, start, length] = value.$array;
    if (type === "uint4") return fromHalfBytes(new Uint8Array(buffer, body + start), length);
    const Type = ARRAYS[type];
    return new Type(buffer.slice(body + start, body + start + length * Type.BYTES_PER_ELEMENT));
  });
}

export class Link {
  // A notebook may show one run in several cells, and each of them hears every reply.
  #name = Math.random().toString(36).slice(2);
  #waiting = [];
  #underWay = null;
  #post;
  closed = false;

  constructor(post) {
    this.#post = post;
  }

  get isIdle() {
    return !this.#underWay;
  }

  /** Whether a knob's latest position has yet to be answered. */
  isTurning(key) {
    return [this.#underWay, ...this.#waiting].some((order) => order?.key === key);
  }

  send(order) {
    if (order.key && this.#waiting.at(-1)?.key === order.key) this.#waiting.pop();
    this.#waiting.push(order);
    this.#sendNext();
  }

  /** Whether the reply is to an order from here. */
  take(reply) {
    if (reply.view !== this.#name) return false;
    this.#underWay = null;
    this.#sendNext();
    return true;
  }

  #sendNext() {
    if (this.closed || this.#underWay || !this.#waiting.length) return;
    this.#underWay = this.#waiting.shift();
    this.#post({ ...this.#underWay, view: this.#name });
  }
}
