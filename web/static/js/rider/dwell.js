/**
 * Choosing by looking.
 *
 * @import {Eyes, Point} from "./eyes.js"
 * @typedef {object} Target
 * @property {string} key The same for as long as it means the same.
 * @property {HTMLElement} element
 * @property {number} dwellMs Infinite if it takes no dwell.
 * @property {(point: Point | null) => void} choose
 * @property {number} [steadyPx] The gaze must stay this near its own mean.
 * @property {boolean} [isSurface] The spot matters, not the element.
 * @property {boolean} [moves] It sets the chair moving.
 * @property {boolean} [isStop] No rule against accidents may delay it.
 * @typedef {{key: string, spot: Point, ms: number, awayMs: number}} Look
 */

const SNAP_PX = 22; // a look just beside a target counts
const STICKY_PX = 36; // and one that has begun survives jitter across the edge
const LOOK_AWAY_MS = 150;
const LOOK_AWAY_PX = 70;
const GLANCE_MS = 350;
const BLINK_MS = 700;
const LONGEST_TICK_MS = 100;

/** @type {(element: Element, point: Point) => number} */
export function distanceTo(element, { x, y }) {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
}

export class Dwell {
  /** @type {Target[]} */
  #targets = [];
  /** @type {Look | null} */
  #look = null;
  /** @type {Look | null} What was chosen or came up under the gaze. It must be left before it can be chosen. */
  #spent = null;
  #stopMs = 0;
  #stoppedAt = -Infinity;
  #lastTick = 0;
  #eyes;
  #ring;

  /** @param {Eyes} eyes @param {HTMLElement} ring */
  constructor(eyes, ring) {
    this.#eyes = eyes;
    this.#ring = ring;
    document.addEventListener("pointerdown", (event) => this.#spend({ x: event.clientX, y: event.clientY }));
    requestAnimationFrame((now) => this.#tick(now));
  }

  /** @param {Target[]} targets */
  offer(targets) {
    const known = new Set(this.#targets.map(({ key }) => key));
    this.#targets = targets;
    if (!this.#find(this.#look)) this.#look = null;
    const point = this.#eyes.last;
    const under = point && this.#targetAt(point);
    if (point && under && !known.has(under.key)) this.#spend(point);
  }

  /** @param {Look | null} look */
  #find(look) {
    return this.#targets.find(({ key }) => key === look?.key);
  }

  /** @param {Point} point */
  #targetAt(point) {
    const reach = (/** @type {Target} */ target) => distanceTo(target.element, point) + (target.isSurface ? SNAP_PX - 1 : 0);
    const [nearest] = this.#targets.toSorted((a, b) => reach(a) - reach(b));
    return nearest && reach(nearest) < SNAP_PX ? nearest : null;
  }

  /** @param {Point} point */
  #spend(point) {
    const target = this.#targetAt(point);
    this.#look = null;
    this.#spent = target && { key: target.key, spot: point, ms: 0, awayMs: 0 };
  }

  /** @param {number} now */
  #tick(now) {
    requestAnimationFrame((next) => this.#tick(next));
    const elapsed = Math.min(now - this.#lastTick, LONGEST_TICK_MS);
    this.#lastTick = now;
    this.#watchStop(elapsed);
    const point = this.#eyes.smoothed(now);
    if (point) this.#rearm(point, elapsed);
    this.#follow(point, elapsed);
    this.#draw();
  }

  /** Unsmoothed, always armed, and repeating unless the pointer is merely parked there. @param {number} elapsed */
  #watchStop(elapsed) {
    const point = this.#eyes.last;
    const target = point && this.#targetAt(point);
    const isLookedAt = target?.isStop && this.#eyes.seenAt > this.#stoppedAt;
    this.#stopMs = isLookedAt ? this.#stopMs + elapsed : Math.max(0, this.#stopMs - 2 * elapsed);
    if (target?.isStop && this.#stopMs >= target.dwellMs) {
      [this.#stopMs, this.#stoppedAt] = [0, performance.now()];
      target.choose(point);
    }
  }

  /** @param {Point} point @param {number} elapsed */
  #rearm(point, elapsed) {
    const [spent, target] = [this.#spent, this.#find(this.#spent)];
    if (!spent || !target) return;
    const raw = this.#eyes.last ?? point;
    const away = target.isSurface ? Math.hypot(point.x - spent.spot.x, point.y - spent.spot.y) - LOOK_AWAY_PX : distanceTo(target.element, raw) - SNAP_PX;
    spent.awayMs = away > 0 ? spent.awayMs + elapsed : 0;
    if (spent.awayMs > LOOK_AWAY_MS || away > LOOK_AWAY_PX) this.#spent = null;
  }

  /** @param {Point | null} point @param {number} elapsed */
  #follow(point, elapsed) {
    const [look, current] = [this.#look, this.#find(this.#look)];
    if (look && current && point && this.#holds(look, current, point)) return this.#advance(look, current, point, elapsed);
    if (look) look.awayMs += elapsed;
    if (look && look.awayMs < (point ? Math.min(GLANCE_MS, look.ms) : BLINK_MS)) return;
    const target = point && this.#targetAt(point);
    const isOpen = target && !target.isStop && target.dwellMs < Infinity && target.key !== this.#spent?.key;
    this.#look = point && isOpen ? { key: target.key, spot: point, ms: 0, awayMs: 0 } : null;
  }

  /** @param {Look} look @param {Target} target @param {Point} point */
  #holds(look, target, point) {
    const isSteady = Math.hypot(point.x - look.spot.x, point.y - look.spot.y) < (target.steadyPx ?? Infinity);
    const isOnAnother = this.#targets.some((other) => other !== target && !other.isSurface && distanceTo(other.element, point) === 0);
    return isSteady && !isOnAnother && distanceTo(target.element, point) < STICKY_PX;
  }

  /** @param {Look} look @param {Target} target @param {Point} point @param {number} elapsed */
  #advance(look, target, point, elapsed) {
    look.awayMs = 0;
    look.ms += elapsed;
    const share = elapsed / (look.ms || 1);
    look.spot = { x: look.spot.x + share * (point.x - look.spot.x), y: look.spot.y + share * (point.y - look.spot.y) };
    if (look.ms < target.dwellMs) return;
    [this.#look, this.#spent] = [null, look];
    target.choose(look.spot);
  }

  #draw() {
    const [look, target] = [this.#look, this.#find(this.#look)];
    for (const other of this.#targets) other.element.classList.toggle("looked-at", other === target || Boolean(other.isStop && this.#stopMs));
    this.#ring.hidden = !look || !target || look.ms < (target.isSurface ? 0.35 : 0.12) * target.dwellMs;
    if (!look || !target) return;
    const box = (target.element.querySelector(".icon") ?? target.element).getBoundingClientRect();
    const { x, y } = target.isSurface ? look.spot : { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    Object.assign(this.#ring.style, { left: `${x}px`, top: `${y}px` });
    this.#ring.style.setProperty("--progress", String(look.ms / target.dwellMs));
  }
}
