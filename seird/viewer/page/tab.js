// The view in a browser's tab, which reaches the run through a socket.
import { View } from "./view.js";

const TAKEN_OVER = 4000;

const socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
socket.binaryType = "arraybuffer";

const post = (order) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(order));
const view = new View(document.querySelector("main"), post);
view.onReady = (scene) => {
  document.title = `${scene.title} · seird live`;
  view.toolbar.play.focus({ preventScroll: true });
};
socket.onopen = () => view.start();
socket.onmessage = (event) => view.hear(event.data);
socket.onclose = (event) =>
  view.end(
    event.code === TAKEN_OVER
      ? "The run goes on in another tab. Reload this page to bring it back here."
      : "The live view has ended. Start it again with `seird live`.",
  );
