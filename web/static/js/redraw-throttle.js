/** @import {Frame} from "./api-types.js" */

const IDLE_REDRAW_MS = 500;

/**
 * Limits redrawing while nothing moves. Scans and particles then only jitter, which distracts the rider and drains a
 * tablet's battery.
 */
export class RedrawThrottle {
  #dueAt = 0;
  #wasLocalized = false;

  /** @param {Frame} frame */
  isDue(frame) {
    const isActive = frame.is_moving || frame.speed !== 0 || frame.walkers.length > 0 || Boolean(frame.world?.people.length);
    if (!isActive && frame.localized === this.#wasLocalized && performance.now() < this.#dueAt) return false;
    [this.#dueAt, this.#wasLocalized] = [performance.now() + IDLE_REDRAW_MS, frame.localized];
    return true;
  }
}
