/**
 * Switch scanning and the keyboard. A switch interface sends Space or Enter. With one switch, the highlight moves by
 * itself and either key picks. With two, Space moves the highlight and Enter picks.
 *
 * @import {Settings} from "../api-types.js"
 * @import {Target} from "./dwell-selection.js"
 */

const DEBOUNCE_MS = 350; // so that a tremor does not count as a second press
const DEBOUNCE_AFTER_STOP_MS = 1200;
const FIRST_ITEM_PAUSE_MS = 1300;
const ROUNDS = 3; // of one-switch scanning, after which it waits for a press
const SWITCH_KEYS = [" ", "Enter"];

/** @param {Settings | undefined} settings */
export const isScanning = (settings) => Boolean(settings?.input.includes("switch"));

/**
 * Puts Cancel or Back first, so that a double press never sets the chair moving.
 * @param {Target[]} targets
 */
function harmlessFirst(targets) {
  const first = targets[0]?.moves && targets.find(({ key }) => / (cancel|back)$/.test(key));
  return first ? [first, ...targets.filter((target) => target !== first)] : targets;
}

export class SwitchScanner {
  /** @type {Target[]} */
  #targets = [];
  /** @type {Settings | undefined} */
  #settings;
  #isMoving = false;
  #steps = 0;
  #ignoreUntil = 0;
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
  setTargets(targets, settings, isMoving) {
    const describe = () => JSON.stringify([this.#targets.map(({ key }) => key), this.#settings?.input, this.#isMoving]);
    const before = describe();
    // A press that was meant as Stop may come just after the chair has stopped by itself.
    if (this.#isMoving && !isMoving) this.#ignoreUntil = performance.now() + DEBOUNCE_AFTER_STOP_MS;
    [this.#targets, this.#settings, this.#isMoving] = [harmlessFirst(targets), settings, isMoving];
    if (describe() !== before) this.#moveTo(0);
    else this.#draw();
  }

  get #highlighted() {
    const isResting = this.#settings?.input === "one_switch" && this.#steps >= ROUNDS * this.#targets.length;
    if (!isScanning(this.#settings) || isResting) return undefined;
    return this.#isMoving ? this.#targets.find(({ isStop }) => isStop) : this.#targets[this.#steps % this.#targets.length];
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const isSwitch = isScanning(this.#settings) && SWITCH_KEYS.includes(event.key);
    const operatesButton = ["Tab", "Shift"].includes(event.key) || (SWITCH_KEYS.includes(event.key) && event.target instanceof HTMLButtonElement);
    if (isSwitch || (event.repeat && SWITCH_KEYS.includes(event.key))) event.preventDefault();
    if (event.repeat) return;
    if (event.key === "Escape" || (this.#isMoving && (isScanning(this.#settings) || !operatesButton))) {
      this.#ignoreUntil = event.timeStamp + DEBOUNCE_AFTER_STOP_MS;
      return this.#stop();
    }
    if (!isSwitch || event.timeStamp < this.#ignoreUntil) return;
    const highlighted = this.#highlighted;
    if (this.#settings?.input === "two_switches" && event.key === " ") return this.#moveTo(this.#steps + 1);
    this.#ignoreUntil = event.timeStamp + DEBOUNCE_MS;
    this.#moveTo(0);
    highlighted?.choose(null);
  }

  /** @param {number} steps */
  #moveTo(steps) {
    clearTimeout(this.#timer);
    this.#steps = steps;
    this.#draw();
    if (this.#settings?.input !== "one_switch" || this.#isMoving || !this.#highlighted) return;
    this.#timer = setTimeout(() => this.#moveTo(steps + 1), 1000 * this.#settings.scan_seconds + (steps ? 0 : FIRST_ITEM_PAUSE_MS));
  }

  #draw() {
    const highlighted = this.#highlighted;
    for (const target of this.#targets) target.element.classList.toggle("framed", target === highlighted);
  }
}
