/** @import {Alert, Frame} from "../api-types.js" */

import { api } from "../api.js";
import { button, byId, formatTime, html, inputById, setText, showList } from "../dom.js";
import { playChime } from "../notification-sound.js";

const RING_EVERY_MS = 4000;
const OFFLINE_AFTER_MS = 5000;
const TITLE = document.title;

/** Lists the open alerts, and chimes until they are all acknowledged. */
export class AlertList {
  #heardAt = Date.now();
  #rangAt = -Infinity;
  #showOutcome;

  /** @param {(action: Promise<unknown>) => void} showOutcome */
  constructor(showOutcome) {
    this.#showOutcome = showOutcome;
  }

  /** @param {Frame | null} frame */
  show(frame) {
    if (frame) this.#heardAt = Date.now();
    else if (Date.now() - this.#heardAt < OFFLINE_AFTER_MS) return;
    const cards = frame ? frame.alerts.map((alert) => this.#card(alert)) : [this.#offline()];
    const needsHelp = frame?.alerts.some(({ code }) => code === "help");
    document.title = needsHelp ? "Help is needed" : cards.length ? `(${cards.length}) ${TITLE}` : TITLE;
    if (cards.length) this.#ring();
    if (frame?.help?.seen) cards.unshift(this.#answered(frame.help.called_at));
    showList(byId("alerts"), cards);
  }

  /** @param {Alert} alert */
  #card({ id, code, message, raised_at, times, is_lasting, delivered_at }) {
    const isHelp = code === "help";
    const notes = [formatTime(raised_at), times > 1 && `${times} times`, !is_lasting && (isHelp ? "taken back since" : "over now"), delivered_at && "sent on"];
    const answer = button(isHelp && is_lasting ? "I am coming" : "Acknowledge", () => this.#showOutcome(api.acknowledge(id)));
    return card(isHelp ? "alert" : "notice", message, notes.filter(Boolean).join(", "), answer);
  }

  /** @param {string} calledAt */
  #answered(calledAt) {
    return card("notice", "The rider was told that someone is coming.", `They called at ${formatTime(calledAt)}`, button("Help was given", () => this.#showOutcome(api.endHelp())));
  }

  #offline() {
    return card("alert", "No connection to the chair. A call for help would not show here.", `Last heard: ${formatTime(this.#heardAt)}`);
  }

  #ring() {
    if (!inputById("sound").checked || performance.now() - this.#rangAt < RING_EVERY_MS) return;
    this.#rangAt = performance.now();
    playChime().then((isHeard) => setText(byId("sound-label"), `Sound for alerts${isHeard ? "" : " (touch the page once to allow it)"}`));
  }
}

/** @param {string} look @param {string} headline @param {string} note @param {HTMLElement[]} buttons */
function card(look, headline, note, ...buttons) {
  return html("div", `card ${look}`, html("div", "", html("h2", "", headline), html("p", "", note)), ...buttons.map((one) => html("div", "row orders", one)));
}
