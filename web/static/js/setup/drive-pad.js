import { api } from "../api.js";
import { byId } from "../dom.js";
import { setupApi } from "./setup-api.js";
import { showToast } from "./toast.js";

const REPEAT_MS = 80;

/** Arrow keys and buttons that drive the chair for as long as they are held down, on a page that has the focus. */
export function initDrivePad() {
  const buttons = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#pad [data-key]"))];
  /** @type {Set<string>} */
  const held = new Set();
  let isSending = false;

  /** One request at a time, so that a release cannot be overtaken. */
  async function send() {
    if (isSending) return;
    isSending = true;
    try {
      while (held.size) {
        const share = (/** @type {string} */ more, /** @type {string} */ less) => Number(held.has(more)) - Number(held.has(less));
        await setupApi.drive(share("ArrowUp", "ArrowDown"), share("ArrowLeft", "ArrowRight"));
        await new Promise((resolve) => setTimeout(resolve, REPEAT_MS));
        if (!held.size) await setupApi.drive(0, 0);
      }
    } catch (error) {
      releaseAll();
      showToast(/** @type {Error} */ (error).message);
    }
    isSending = false;
  }

  /** @param {string} key @param {boolean} isDown */
  function press(key, isDown) {
    if (isDown) held.add(key);
    else held.delete(key);
    for (const button of buttons) button.classList.toggle("held", held.has(button.dataset.key ?? ""));
    send();
  }

  function releaseAll() {
    for (const key of held) press(key, false);
  }

  for (const button of buttons) {
    const key = button.dataset.key ?? "";
    button.onpointerdown = (event) => press(key, event.button === 0);
    button.onpointerup = button.onpointerleave = button.onpointercancel = () => press(key, false);
    button.oncontextmenu = (event) => event.preventDefault();
  }
  addEventListener("keydown", (event) => {
    if (!event.key.startsWith("Arrow") || byId("mapping").hidden || event.target instanceof HTMLInputElement) return releaseAll();
    event.preventDefault();
    if (!event.repeat) press(event.key, true);
  });
  addEventListener("keyup", (event) => press(event.key, false));
  addEventListener("blur", releaseAll);
  document.addEventListener("visibilitychange", releaseAll);
  byId("stop").onclick = () => api.stop().catch(() => {});
  return releaseAll;
}
