/** @import {Frame} from "./api.js" */

import { api } from "./api.js";

const HEARTBEAT_MS = 200;
const SILENCE_MS = 1500;
const RETRY_MS = 700;

/**
 * Follows the chair's stream for ever. A silent connection counts as lost, and is made again.
 * @param {(frame: Frame | null) => void} onFrame Called with null when the connection is lost.
 * @param {string} [query]
 */
export function followChair(onFrame, query = "") {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/v1/stream${query}`);
  let timer = setTimeout(giveUp, 3 * SILENCE_MS);

  function giveUp() {
    clearTimeout(timer);
    socket.onmessage = socket.onclose = null;
    socket.close();
    onFrame(null);
    api.me().catch(() => {}); // if access was revoked, this leads to the login
    setTimeout(() => followChair(onFrame, query), RETRY_MS);
  }

  socket.onclose = giveUp;
  socket.onmessage = (message) => {
    clearTimeout(timer);
    timer = setTimeout(giveUp, SILENCE_MS);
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
