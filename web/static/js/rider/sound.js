/**
 * A chime before the chair moves, and speech.
 *
 * @import {Frame, Screen} from "../api.js"
 */

const SAMPLE_RATE = 22050;
const NOTES = [659, 880];
const NOTE_SECONDS = 0.26;
const QUIET_MS = 8000; // the same words are not said again sooner

/** Two soft notes, as a WAV file. An audio element fails quietly where a browser allows no sound yet. */
function chimeFile() {
  const perNote = Math.round(SAMPLE_RATE * NOTE_SECONDS);
  const samples = Int16Array.from({ length: NOTES.length * perNote }, (_, index) => {
    const t = (index % perNote) / SAMPLE_RATE;
    return 12000 * Math.min(1, 200 * t) * (1 - t / NOTE_SECONDS) ** 2 * Math.sin(2 * Math.PI * NOTES[Math.floor(index / perNote)] * t);
  });
  const format = Uint32Array.of(16, 0x10001, SAMPLE_RATE, 2 * SAMPLE_RATE, 0x100002);
  const parts = ["RIFF", Uint32Array.of(36 + samples.byteLength), "WAVEfmt ", format, "data", Uint32Array.of(samples.byteLength), samples];
  return URL.createObjectURL(new Blob(parts, { type: "audio/wav" }));
}

export class Sound {
  #chime = new Audio(chimeFile());
  #status = "";
  #headline = "";
  /** @type {Map<string, number>} */
  #saidAt = new Map();

  /** @param {Frame | null} frame @param {Screen} screen @param {string} setting */
  update(frame, screen, setting) {
    if (frame?.status === "starting" && this.#status !== "starting" && setting !== "off") this.#chime.play().catch(() => {});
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
