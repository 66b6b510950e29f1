/**
 * Where the rider looks, from the pointer or from a gaze feed.
 *
 * @typedef {{x: number, y: number}} Point
 */

const SMOOTHING_MS = 110;
const STREAM_MOVES = 40; // this many pointer moves within STREAM_MS mean that a tracker drives the pointer
const STREAM_MS = 4000;
const FROZEN_MS = 350; // a tracked pointer always jitters, so one that is still for this long has lost the eyes

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export class GazeInput {
  /** Whether an eye tracker drives the pointer. */
  isTracked = false;
  seenAt = performance.now();
  /** @type {Point | null} */
  #latest = null;
  #isFed = false;
  #isLost = false;
  /** @type {number[]} */
  #moveTimes = [];
  /** @type {(Point & {t: number})[]} */
  #recent = [];

  constructor() {
    document.addEventListener("pointermove", ({ pointerType, clientX: x, clientY: y }) => {
      const hasMoved = this.#isFed || x !== this.#latest?.x || y !== this.#latest?.y;
      if (pointerType !== "touch" && hasMoved) this.#addSample({ x, y }, false);
    });
    document.documentElement.addEventListener("pointerleave", () => {
      if (!this.#isFed) this.#latest = null;
    });
  }

  /** @param {Point | null} gaze Fractions of the page. */
  feed(gaze) {
    if (gaze) this.#addSample({ x: gaze.x * innerWidth, y: gaze.y * innerHeight }, true);
    else if (this.#isFed) this.#isLost = true;
  }

  /** Whether the pointer was last moving continuously. Only some of the trackers that click by themselves do that. */
  get wasStreaming() {
    return this.#moveTimes.length === STREAM_MOVES && this.seenAt - this.#moveTimes[0] < STREAM_MS;
  }

  /** The last point, even if the eyes have been lost since. */
  get last() {
    return this.#latest;
  }

  /**
   * Null while the eyes are lost. It is a median filter, so one outlier has no effect.
   * @param {number} now
   * @returns {Point | null}
   */
  smoothed(now) {
    this.#recent = this.#recent.filter(({ t }) => now - t < SMOOTHING_MS);
    if (!this.#latest || this.#isLost || ((this.isTracked || this.#isFed) && now - this.seenAt > FROZEN_MS)) return null;
    this.#recent.push({ ...this.#latest, t: now });
    return { x: median(this.#recent.map(({ x }) => x)), y: median(this.#recent.map(({ y }) => y)) };
  }

  /** @param {Point} point @param {boolean} isFed */
  #addSample(point, isFed) {
    [this.#latest, this.#isFed, this.seenAt] = [point, isFed, performance.now()];
    this.#isLost = false;
    this.#moveTimes = [...this.#moveTimes.slice(1 - STREAM_MOVES), this.seenAt];
  }
}
