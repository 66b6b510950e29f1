/** @import {Frame} from "./api.js" */

const SILENCE_MS = 1500;
const RETRY_MS = 700;

/**
 * Follows the chair's stream for ever. A silent connection counts as lost, and is made again.
 * @param {(frame: Frame | null) => void} onFrame Called with null when the connection is lost.
 */
export function followChair(onFrame) {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/v1/stream`);
  let timer = setTimeout(giveUp, 3 * SILENCE_MS);

  function giveUp() {
    clearTimeout(timer);
    socket.onmessage = socket.onclose = null;
    socket.close();
    onFrame(null);
    setTimeout(() => followChair(onFrame), RETRY_MS);
  }

  socket.onclose = giveUp;
  socket.onmessage = (message) => {
    clearTimeout(timer);
    timer = setTimeout(giveUp, SILENCE_MS);
    onFrame(JSON.parse(message.data));
  };
}
