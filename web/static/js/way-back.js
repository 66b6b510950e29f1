/** A rider who comes to a carer's page from their own gets back by a look, a click or a switch, or by waiting. */

import { byId, setText } from "./dom.js";

const DWELL_MS = 1200;
const IDLE_SECONDS = 60;
const bar = byId("way-back");
let usedAt = Date.now();
let dwell = 0;

function goBack() {
  if ("returning" in document.body.dataset) return;
  document.body.dataset.returning = "";
  location.assign("/");
}

if (sessionStorage.getItem("from-rider")) {
  bar.hidden = false;
  bar.focus();
  bar.onclick = goBack;
  bar.onkeydown = (event) => event.key === " " && goBack();
  bar.onpointerenter = () => (dwell = setTimeout(goBack, DWELL_MS));
  bar.onpointerleave = () => clearTimeout(dwell);
  for (const kind of ["pointerdown", "keydown", "wheel"]) addEventListener(kind, () => (usedAt = Date.now()));
  setInterval(() => {
    const secondsLeft = Math.max(0, Math.round(IDLE_SECONDS - (Date.now() - usedAt) / 1000));
    setText(byId("way-back-in"), `by itself in ${secondsLeft} s`);
    if (!secondsLeft) goBack();
  }, 1000);
}
