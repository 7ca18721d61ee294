// The view as an anywidget.
import { View } from "./view.js";

export default {
  render({ model, el }) {
    const view = new View(el, (order) => model.send(order));
    const hear = (_, [bytes]) =>
      view.hear(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength));
    model.on("msg:custom", hear);
    view.start();
    return () => {
      model.off("msg:custom", hear);
      view.end("");
    };
  },
};
