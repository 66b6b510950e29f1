/**
 * The gaze accuracy test. It shows five dots in turn, and suggests a button size from how far the gaze lands from them.
 *
 * @import {Screen} from "../api-types.js"
 * @import {GazeInput} from "./gaze-input.js"
 */

import { byId } from "../dom.js";
import { say } from "./translations.js";

const DOTS = [[0.5, 0.45], [0.1, 0.25], [0.9, 0.25], [0.9, 0.65], [0.1, 0.65]]; // fractions of the page
const DOT_MS = 1800;
const SETTLE_MS = 800; // ignored at the start of each dot, while the eyes find it
const MIN_SAMPLES = 15;
/** @type {[string, number][]} Each size, and the largest error in pixels that it tolerates. */
const SIZES = [["standard", 65], ["large", 100], ["largest", Infinity]];

export class AccuracyTest {
  #screenId = "";
  #began = 0;
  /** @type {number[]} */
  #errors = [];
  #gazeInput;

  /** @param {GazeInput} gazeInput */
  constructor(gazeInput) {
    this.#gazeInput = gazeInput;
  }

  /**
   * Call with every screen. When the dots have run, it offers the size that it suggests.
   * @param {Screen} screen
   * @returns {Screen}
   */
  apply(screen) {
    const now = performance.now();
    if (screen.id !== this.#screenId) [this.#screenId, this.#began, this.#errors] = [screen.id, now, []];
    const dot = screen.name === "accuracy" ? DOTS[Math.floor((now - this.#began) / DOT_MS)] : undefined;
    byId("dot").hidden = !dot;
    if (!dot) return screen.name === "accuracy" ? this.#result(screen) : screen;
    const [x, y] = [dot[0] * innerWidth, dot[1] * innerHeight];
    Object.assign(byId("dot").style, { left: `${x}px`, top: `${y}px` });
    const gaze = this.#gazeInput.smoothed(now);
    if (gaze && (now - this.#began) % DOT_MS > SETTLE_MS) this.#errors.push(Math.hypot(gaze.x - x, gaze.y - y));
    return { ...screen, choices: screen.choices.filter(({ kind }) => kind === "tool") };
  }

  /** @param {Screen} screen */
  #result(screen) {
    const tools = screen.choices.filter(({ kind }) => kind === "tool");
    if (this.#errors.length < MIN_SAMPLES) {
      return { ...screen, headline: say("accuracy_failed"), detail: say("accuracy_failed_advice"), is_warning: true, choices: tools };
    }
    const error = this.#errors.toSorted((a, b) => a - b)[Math.floor(0.9 * this.#errors.length)];
    const suggested = screen.choices.filter(({ id }) => id === `target_size:${SIZES.find(([, most]) => error <= most)?.[0]}`);
    const headline = say("accuracy_result", { pixels: Math.max(5, Math.ceil(error / 5) * 5) });
    return { ...screen, headline, detail: say("accuracy_advice"), choices: [...suggested, ...tools] };
  }
}
