/**
 * Keys and switches. A switch interface sends Space or Enter: with one switch either picks, and the frame moves by
 * itself; with two, Space moves the frame and Enter picks.
 *
 * @import {Settings} from "../api.js"
 * @import {Target} from "./dwell.js"
 */

const DEAD_MS = 350; // a tremor after a press is no second press
const DEAD_AFTER_STOP_MS = 1200;
const FIRST_ITEM_PAUSE_MS = 1300;
const ROUNDS = 3;
const SWITCH_KEYS = [" ", "Enter"];

/** @param {Settings | undefined} settings */
export const isScanning = (settings) => Boolean(settings?.input.includes("switch"));

/**
 * So that a double press never sets the chair moving.
 * @param {Target[]} targets
 */
function harmlessFirst(targets) {
  const first = targets[0]?.moves && targets.find(({ key }) => / (cancel|back)$/.test(key));
  return first ? [first, ...targets.filter((target) => target !== first)] : targets;
}

export class Switches {
  /** @type {Target[]} */
  #targets = [];
  /** @type {Settings | undefined} */
  #settings;
  #isMoving = false;
  #steps = 0;
  #deadUntil = 0;
  #timer = 0;
  #stop;

  /** @param {() => void} stop */
  constructor(stop) {
    this.#stop = stop;
    document.addEventListener("keydown", (event) => this.#press(event));
    document.addEventListener("keyup", (event) => isScanning(this.#settings) && SWITCH_KEYS.includes(event.key) && event.preventDefault());
    document.addEventListener("pointerdown", () => this.#isMoving && isScanning(this.#settings) && stop());
  }

  /**
   * @param {Target[]} targets In the order of scanning.
   * @param {Settings | undefined} settings
   * @param {boolean} isMoving
   */
  offer(targets, settings, isMoving) {
    const describe = () => JSON.stringify([this.#targets.map(({ key }) => key), this.#settings?.input, this.#isMoving]);
    const before = describe();
    // A press that was meant as Stop may come just after the chair has stopped by itself.
    if (this.#isMoving && !isMoving) this.#deadUntil = performance.now() + DEAD_AFTER_STOP_MS;
    [this.#targets, this.#settings, this.#isMoving] = [harmlessFirst(targets), settings, isMoving];
    if (describe() !== before) this.#moveTo(0);
    else this.#draw();
  }

  get #framed() {
    const isResting = this.#settings?.input === "one_switch" && this.#steps >= ROUNDS * this.#targets.length;
    if (!isScanning(this.#settings) || isResting) return undefined;
    return this.#isMoving ? this.#targets.find(({ isStop }) => isStop) : this.#targets[this.#steps % this.#targets.length];
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const isSwitch = isScanning(this.#settings) && SWITCH_KEYS.includes(event.key);
    const worksAButton = ["Tab", "Shift"].includes(event.key) || (SWITCH_KEYS.includes(event.key) && event.target instanceof HTMLButtonElement);
    if (isSwitch || (event.repeat && SWITCH_KEYS.includes(event.key))) event.preventDefault();
    if (event.repeat) return;
    if (event.key === "Escape" || (this.#isMoving && (isScanning(this.#settings) || !worksAButton))) {
      this.#deadUntil = event.timeStamp + DEAD_AFTER_STOP_MS;
      return this.#stop();
    }
    if (!isSwitch || event.timeStamp < this.#deadUntil) return;
    const framed = this.#framed;
    if (this.#settings?.input === "two_switches" && event.key === " ") return this.#moveTo(this.#steps + 1);
    this.#deadUntil = event.timeStamp + DEAD_MS;
    this.#moveTo(0);
    framed?.choose(null);
  }

  /** @param {number} steps */
  #moveTo(steps) {
    clearTimeout(this.#timer);
    this.#steps = steps;
    this.#draw();
    if (this.#settings?.input !== "one_switch" || this.#isMoving || !this.#framed) return;
    this.#timer = setTimeout(() => this.#moveTo(steps + 1), 1000 * this.#settings.scan_seconds + (steps ? 0 : FIRST_ITEM_PAUSE_MS));
  }

  #draw() {
    const framed = this.#framed;
    for (const target of this.#targets) target.element.classList.toggle("framed", target === framed);
  }
}
