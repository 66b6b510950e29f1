/** Lets a rider who has opened a carer's page return to their own: by dwell, click or switch, or after an idle timeout. */

import { byId, setText } from "./dom.js";

const DWELL_MS = 1200;
const IDLE_SECONDS = 60;
const SWITCH_KEYS = [" ", "Enter"];
const bar = byId("way-back");
const ridersInput = sessionStorage.getItem("from-rider");
let usedAt = Date.now();
let dwell = 0;

function goBack() {
  if ("returning" in document.body.dataset) return;
  document.body.dataset.returning = "";
  location.assign("/");
}

/** It tests the pointer's position, since a modal dialog blocks the bar's own events. @param {PointerEvent} event */
function watchPointer({ clientY }) {
  if (clientY <= bar.getBoundingClientRect().bottom) dwell ||= setTimeout(goBack, DWELL_MS);
  else forgetPointer();
}

function forgetPointer() {
  clearTimeout(dwell);
  dwell = 0;
}

/** A switch press does not reset the idle timeout, and must not activate a carer's button. @param {KeyboardEvent} event */
function watchKey(event) {
  const isTyping = event.target instanceof Element && event.target.matches("input:not([type=radio], [type=checkbox], [type=range])");
  if (!SWITCH_KEYS.includes(event.key)) usedAt = Date.now();
  else if (event.target === bar || (ridersInput?.includes("switch") && !isTyping)) {
    event.preventDefault();
    goBack();
  }
}

if (ridersInput) {
  bar.hidden = false;
  bar.focus();
  bar.onclick = goBack;
  addEventListener("keydown", watchKey, true);
  addEventListener("pointermove", watchPointer);
  document.documentElement.addEventListener("pointerleave", forgetPointer);
  for (const kind of ["pointerdown", "wheel"]) addEventListener(kind, () => (usedAt = Date.now()));
  setInterval(() => {
    const secondsLeft = Math.max(0, Math.round(IDLE_SECONDS - (Date.now() - usedAt) / 1000));
    setText(byId("way-back-in"), `by itself in ${secondsLeft} s`);
    if (!secondsLeft) goBack();
  }, 1000);
}
