/**
 * A chime before the chair moves, and speech.
 *
 * @import {Frame, Screen} from "../api-types.js"
 */

import { playChime } from "../notification-sound.js";

const QUIET_MS = 8000; // the same words are not said again sooner

export class AudioFeedback {
  #status = "";
  #headline = "";
  /** @type {Map<string, number>} */
  #saidAt = new Map();

  /** @param {Frame | null} frame @param {Screen} screen @param {string} setting */
  update(frame, screen, setting) {
    if (frame?.status === "starting" && this.#status !== "starting" && setting !== "off") playChime();
    this.#status = frame?.status ?? "";
    const isNewScreen = screen.headline !== this.#headline;
    this.#headline = screen.headline;
    if (setting !== "speech") return;
    if (isNewScreen) this.#speak(screen.name === "confirm" ? `${screen.headline} ${screen.detail}` : screen.headline);
    else if (screen.name === "travelling" && screen.is_warning && performance.now() - (this.#saidAt.get(screen.detail) ?? -Infinity) > QUIET_MS) {
      this.#saidAt.set(screen.detail, performance.now());
      this.#speak(screen.detail);
    }
  }

  /** @param {string} text */
  #speak(text) {
    window.speechSynthesis?.cancel();
    window.speechSynthesis?.speak(Object.assign(new SpeechSynthesisUtterance(text), { lang: document.documentElement.lang }));
  }
}
