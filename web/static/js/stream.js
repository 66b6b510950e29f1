/** @import {Frame} from "./api-types.js" */

import { api } from "./api.js";

const HEARTBEAT_MS = 200;
const SILENCE_MS = 1500;
const RETRY_MS = 700;

/**
 * Subscribes to the chair's WebSocket stream, and reconnects whenever it closes or falls silent.
 * @param {(frame: Frame | null) => void} onFrame Called with null when the connection is lost.
 * @param {string} [query]
 */
export function subscribeToFrames(onFrame, query = "") {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/v1/stream${query}`);
  let timer = setTimeout(reconnect, 3 * SILENCE_MS);

  function reconnect() {
    clearTimeout(timer);
    socket.onmessage = socket.onclose = null;
    socket.close();
    onFrame(null);
    api.me().catch(() => {}); // if access was revoked, this leads to the login
    setTimeout(() => subscribeToFrames(onFrame, query), RETRY_MS);
  }

  socket.onclose = reconnect;
  socket.onmessage = (message) => {
    clearTimeout(timer);
    timer = setTimeout(reconnect, SILENCE_MS);
    onFrame(JSON.parse(message.data));
  };
}

/**
 * A heartbeat says that someone can see Stop and use it, so a hidden page sends none.
 * @param {() => boolean} canStop
 */
export function sendHeartbeats(canStop) {
  setInterval(() => {
    if (canStop() && document.visibilityState === "visible") api.heartbeat().catch(() => {});
  }, HEARTBEAT_MS);
}
