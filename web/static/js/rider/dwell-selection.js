/**
 * Dwell selection: a target is chosen when the gaze has rested on it for its dwell time.
 *
 * @import {GazeInput, Point} from "./gaze-input.js"
 * @typedef {object} Target
 * @property {string} key It changes whenever the target's meaning does.
 * @property {HTMLElement} element
 * @property {number} dwellMs Infinite if dwell cannot choose it.
 * @property {(point: Point | null) => void} choose
 * @property {number} [steadyPx] The gaze must stay this near its own mean.
 * @property {boolean} [isSurface] A point on it is chosen, as on the floor plan.
 * @property {boolean} [moves] It sets the chair moving.
 * @property {boolean} [isStop] It is exempt from every guard against accidental selection.
 * @typedef {{key: string, spot: Point, ms: number, awayMs: number}} Fixation
 */

const SNAP_PX = 22; // a look just beside a target counts
const STICKY_PX = 36; // a dwell that has begun survives this much jitter across the edge
const REARM_MS = 150; // looking away for this long rearms a target
const REARM_PX = 70; // looking this far away rearms it at once
const EXCURSION_MS = 350; // a dwell survives a look elsewhere of up to this long
const BLINK_MS = 700; // a dwell survives lost gaze for this long
const MAX_TICK_MS = 100; // a stalled animation frame adds no more than this to a dwell

/** @type {(element: Element, point: Point) => number} */
export function distanceTo(element, { x, y }) {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
}

export class DwellSelector {
  /** @type {Target[]} */
  #targets = [];
  /** @type {Fixation | null} */
  #fixation = null;
  /** @type {Fixation | null} The target that was just chosen, or appeared under the gaze. The gaze must leave it first. */
  #disarmed = null;
  #stopMs = 0;
  #stoppedAt = -Infinity;
  #lastTick = 0;
  #gazeInput;
  #ring;

  /** @param {GazeInput} gazeInput @param {HTMLElement} ring */
  constructor(gazeInput, ring) {
    this.#gazeInput = gazeInput;
    this.#ring = ring;
    document.addEventListener("pointerdown", (event) => this.#disarm({ x: event.clientX, y: event.clientY }));
    requestAnimationFrame((now) => this.#tick(now));
  }

  /** @param {Target[]} targets */
  setTargets(targets) {
    const known = new Set(this.#targets.map(({ key }) => key));
    this.#targets = targets;
    if (!this.#find(this.#fixation)) this.#fixation = null;
    const point = this.#gazeInput.last;
    const under = point && this.#targetAt(point);
    if (point && under && !known.has(under.key)) this.#disarm(point);
  }

  /** @param {Fixation | null} fixation */
  #find(fixation) {
    return this.#targets.find(({ key }) => key === fixation?.key);
  }

  /** @param {Point} point */
  #targetAt(point) {
    const reach = (/** @type {Target} */ target) => distanceTo(target.element, point) + (target.isSurface ? SNAP_PX - 1 : 0);
    const [nearest] = this.#targets.toSorted((a, b) => reach(a) - reach(b));
    return nearest && reach(nearest) < SNAP_PX ? nearest : null;
  }

  /** @param {Point} point */
  #disarm(point) {
    const target = this.#targetAt(point);
    this.#fixation = null;
    this.#disarmed = target && { key: target.key, spot: point, ms: 0, awayMs: 0 };
  }

  /** @param {number} now */
  #tick(now) {
    requestAnimationFrame((next) => this.#tick(next));
    const elapsed = Math.min(now - this.#lastTick, MAX_TICK_MS);
    this.#lastTick = now;
    this.#updateStop(elapsed);
    const point = this.#gazeInput.smoothed(now);
    if (point) this.#rearm(point, elapsed);
    this.#updateFixation(point, elapsed);
    this.#draw();
  }

  /** Stop uses the raw gaze and is always armed. It repeats, unless the pointer is just parked on it. @param {number} elapsed */
  #updateStop(elapsed) {
    const point = this.#gazeInput.last;
    const target = point && this.#targetAt(point);
    const isLookedAt = target?.isStop && this.#gazeInput.seenAt > this.#stoppedAt;
    this.#stopMs = isLookedAt ? this.#stopMs + elapsed : Math.max(0, this.#stopMs - 2 * elapsed);
    if (target?.isStop && this.#stopMs >= target.dwellMs) {
      [this.#stopMs, this.#stoppedAt] = [0, performance.now()];
      target.choose(point);
    }
  }

  /** @param {Point} point @param {number} elapsed */
  #rearm(point, elapsed) {
    const [disarmed, target] = [this.#disarmed, this.#find(this.#disarmed)];
    if (!disarmed || !target) return;
    const raw = this.#gazeInput.last ?? point;
    const away = target.isSurface ? Math.hypot(point.x - disarmed.spot.x, point.y - disarmed.spot.y) - REARM_PX : distanceTo(target.element, raw) - SNAP_PX;
    disarmed.awayMs = away > 0 ? disarmed.awayMs + elapsed : 0;
    if (disarmed.awayMs > REARM_MS || away > REARM_PX) this.#disarmed = null;
  }

  /** @param {Point | null} point @param {number} elapsed */
  #updateFixation(point, elapsed) {
    const [fixation, current] = [this.#fixation, this.#find(this.#fixation)];
    if (fixation && current && point && this.#isStillOn(fixation, current, point)) return this.#advance(fixation, current, point, elapsed);
    if (fixation) fixation.awayMs += elapsed;
    if (fixation && fixation.awayMs < (point ? Math.min(EXCURSION_MS, fixation.ms) : BLINK_MS)) return;
    const target = point && this.#targetAt(point);
    const isOpen = target && !target.isStop && target.dwellMs < Infinity && target.key !== this.#disarmed?.key;
    this.#fixation = point && isOpen ? { key: target.key, spot: point, ms: 0, awayMs: 0 } : null;
  }

  /** @param {Fixation} fixation @param {Target} target @param {Point} point */
  #isStillOn(fixation, target, point) {
    const isSteady = Math.hypot(point.x - fixation.spot.x, point.y - fixation.spot.y) < (target.steadyPx ?? Infinity);
    const isOnAnother = this.#targets.some((other) => other !== target && !other.isSurface && distanceTo(other.element, point) === 0);
    return isSteady && !isOnAnother && distanceTo(target.element, point) < STICKY_PX;
  }

  /** @param {Fixation} fixation @param {Target} target @param {Point} point @param {number} elapsed */
  #advance(fixation, target, point, elapsed) {
    fixation.awayMs = 0;
    fixation.ms += elapsed;
    const share = elapsed / (fixation.ms || 1);
    fixation.spot = { x: fixation.spot.x + share * (point.x - fixation.spot.x), y: fixation.spot.y + share * (point.y - fixation.spot.y) };
    if (fixation.ms < target.dwellMs) return;
    [this.#fixation, this.#disarmed] = [null, fixation];
    target.choose(fixation.spot);
  }

  #draw() {
    const [fixation, target] = [this.#fixation, this.#find(this.#fixation)];
    for (const other of this.#targets) other.element.classList.toggle("looked-at", other === target || Boolean(other.isStop && this.#stopMs));
    this.#ring.hidden = !fixation || !target || fixation.ms < (target.isSurface ? 0.35 : 0.12) * target.dwellMs;
    if (!fixation || !target) return;
    const box = (target.element.querySelector(".icon") ?? target.element).getBoundingClientRect();
    const { x, y } = target.isSurface ? fixation.spot : { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    Object.assign(this.#ring.style, { left: `${x}px`, top: `${y}px` });
    this.#ring.style.setProperty("--progress", String(fixation.ms / target.dwellMs));
  }
}
