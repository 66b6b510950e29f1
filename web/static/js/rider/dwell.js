/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {object} Choice
 * @property {number} dwellMs
 * @property {(point: Point) => void} choose
 * @property {boolean} [isSurface] The spot matters, so the gaze must rest on one.
 * @property {boolean} [isAlwaysArmed] For Stop, which no rule against accidents may delay.
 * @property {() => boolean} [takesDwell]
 * @typedef {{element: Element, choice: Choice, spot: Point, ms: number, awayMs: number, isSpent: boolean}} Look
 */

const FIXATION_PX = 45;
const FORGIVEN_MS = 300; // a blink, or a glance aside
const LONGEST_TICK_MS = 100;

/** Choosing by looking. An eye tracker moves the pointer, and resting it on a target chooses that target. */
export class Dwell {
  /** @type {WeakMap<Element, Choice>} */
  #choices = new WeakMap();
  /** @type {Point | null} */
  #pointer = null;
  /** @type {Look | null} */
  #look = null;
  /** @type {Element | null} What came up under the pointer, rather than being looked at. */
  #unarmed = null;
  #ring;
  #lastTick = 0;

  /** @param {HTMLElement} ring */
  constructor(ring) {
    this.#ring = ring;
    document.addEventListener("pointermove", (event) => this.#move(event));
    document.addEventListener("pointerdown", () => this.disarm());
    document.documentElement.addEventListener("pointerleave", () => (this.#pointer = null));
    requestAnimationFrame((now) => this.#tick(now));
  }

  /**
   * @param {Element} element
   * @param {Choice} choice
   */
  offer(element, choice) {
    this.#choices.set(element, choice);
    element.addEventListener("click", (event) => {
      const { clientX: x, clientY: y } = /** @type {MouseEvent} */ (event);
      this.disarm();
      choice.choose({ x, y });
    });
  }

  /** Call when the targets change: whatever is under the pointer now must be left before it can be chosen. */
  disarm() {
    const element = this.#elementUnderPointer();
    const choice = element && this.#choices.get(element);
    if (choice?.isAlwaysArmed) return;
    this.#begin(choice?.isSurface ? element : null);
    if (this.#look) this.#look.isSpent = true;
    this.#unarmed = choice?.isSurface ? null : element;
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (event.pointerType === "touch") return;
    this.#pointer = { x: event.clientX, y: event.clientY };
    if (this.#elementUnderPointer() !== this.#unarmed) this.#unarmed = null;
  }

  #elementUnderPointer() {
    let element = this.#pointer && document.elementFromPoint(this.#pointer.x, this.#pointer.y);
    while (element && !this.#choices.has(element)) element = element.parentElement;
    return element;
  }

  /** @param {Element | null} element */
  #begin(element) {
    this.#look?.element.classList.remove("looked-at");
    const choice = element && this.#choices.get(element);
    this.#look = element && choice && this.#pointer ? { element, choice, spot: { ...this.#pointer }, ms: 0, awayMs: 0, isSpent: false } : null;
  }

  /** @param {number} now */
  #tick(now) {
    requestAnimationFrame((next) => this.#tick(next));
    const elapsed = Math.min(now - this.#lastTick, LONGEST_TICK_MS);
    this.#lastTick = now;
    const under = this.#elementUnderPointer();
    const element = under === this.#unarmed ? null : under;
    const [look, pointer] = [this.#look, this.#pointer];
    if (look && pointer && element === look.element && this.#isSteady(look, pointer)) {
      this.#advance(look, pointer, elapsed);
    } else {
      const isUrgent = element && this.#choices.get(element)?.isAlwaysArmed;
      if (look) look.awayMs += elapsed;
      if (!look || isUrgent || look.awayMs > Math.min(FORGIVEN_MS, look.ms)) this.#begin(element);
    }
    this.#draw();
  }

  /** @param {Look} look @param {Point} pointer */
  #isSteady(look, pointer) {
    return !look.choice.isSurface || Math.hypot(pointer.x - look.spot.x, pointer.y - look.spot.y) < FIXATION_PX;
  }

  /** @param {Look} look @param {Point} pointer @param {number} elapsed */
  #advance(look, pointer, elapsed) {
    look.awayMs = 0;
    look.ms += elapsed;
    if (look.choice.takesDwell?.() === false) look.isSpent = true;
    const share = elapsed / (look.ms || 1);
    look.spot = { x: look.spot.x + share * (pointer.x - look.spot.x), y: look.spot.y + share * (pointer.y - look.spot.y) };
    if (!look.isSpent && look.ms >= look.choice.dwellMs) {
      look.isSpent = !look.choice.isAlwaysArmed;
      look.ms = look.isSpent ? look.ms : 0;
      look.choice.choose(look.spot);
    }
  }

  #draw() {
    const look = this.#look;
    look?.element.classList.toggle("looked-at", !look.isSpent);
    this.#ring.hidden = !look || look.isSpent || look.choice.isAlwaysArmed || look.ms < 0.15 * look.choice.dwellMs;
    if (!look || this.#ring.hidden) return;
    const box = (look.element.querySelector(".icon") ?? look.element).getBoundingClientRect();
    const { x, y } = look.choice.isSurface ? look.spot : { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    Object.assign(this.#ring.style, { left: `${x}px`, top: `${y}px` });
    this.#ring.style.setProperty("--progress", String(look.ms / look.choice.dwellMs));
  }
}
