/**
 * @import {Frame} from "./api-types.js"
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {theta: number}} Pose
 */

import { api } from "./api.js";
import { byId, setAttribute, setText, svg } from "./dom.js";
import { chairShapes } from "./plan-view.js";
import { RedrawThrottle } from "./redraw-throttle.js";
import { dotsPath, poseTransform } from "./svg-geometry.js";

const LOST_FOR_MS = 2000; // most searches are over sooner, and the card would only flash up
const REFUTED_WITHIN_MS = 20000; // a chair that is lost again so soon has refused the pose
const STEP = 0.05; // metres for a key or a button
const TURN = Math.PI / 90; // 2 degrees
const WITH_SHIFT = 10; // times as far
const HANDLE_PX = 64; // from the chair's front, so that a finger on the handle does not hide the chair
const CLOSE_UP = 4; // metres shown on each side of the chair

/** @type {Record<string, number[]>} Right, up, and to the left. */
const KEYS = {
  ArrowLeft: [-STEP, 0, 0],
  ArrowRight: [STEP, 0, 0],
  ArrowUp: [0, STEP, 0],
  ArrowDown: [0, -STEP, 0],
  PageUp: [0, 0, TURN],
  PageDown: [0, 0, -TURN],
};

/** A lost chair and its scan, which a carer drags and turns until the scan lies on the walls. */
export class ScanPlacer {
  #scan = svg("path", { class: "echoes" });
  #grip = svg("path", { class: "grip" });
  #chair = svg("g", { class: "loose-chair" });
  #stalk = svg("path", { class: "stalk" });
  #handle = svg("path", { class: "turner" });
  #group = svg("g", { class: "placer" }, this.#grip, this.#scan, this.#stalk, this.#chair, this.#handle);
  #card = byId("placer");
  /** @type {Pose} */
  #pose = { x: 0, y: 0, theta: 0 };
  #bounds = [0, 0, 1, 1];
  #front = 0;
  #lostAt = Infinity;
  #redrawThrottle = new RedrawThrottle();
  #confirmedAt = -Infinity;
  /** Whether it stands at a guess of the chair's or of the carer's, and so must stay there. */
  #isPlaced = false;
  #world;
  #magnify;

  /**
   * @param {Element} world A group that is drawn in the map's metres.
   * @param {(view: number[] | null) => void} magnify With null, it shows the whole plan.
   */
  constructor(world, magnify) {
    this.#world = /** @type {SVGGraphicsElement} */ (world);
    this.#magnify = magnify;
    this.#group.addEventListener("pointerdown", (event) => this.#drag(event));
    this.#card.addEventListener("keydown", (event) => this.#step(event.key, event));
    for (const button of this.#card.querySelectorAll("button[data-step]")) {
      button.addEventListener("click", (event) => this.#step(button.getAttribute("data-step") ?? "", /** @type {MouseEvent} */ (event)));
    }
    byId("close-up").onclick = () => this.#showCloseUp(!this.#isCloseUp);
    byId("placed").onclick = () => this.#confirm();
  }

  /** @param {{bounds: number[], chair_outline: number[][]}} plan */
  showPlan({ bounds, chair_outline: outline }) {
    this.#isPlaced &&= String(bounds) === String(this.#bounds);
    this.#bounds = bounds;
    this.#front = Math.max(...outline.map(([ahead]) => ahead));
    this.#chair.replaceChildren(...chairShapes(outline));
  }

  /** @param {Frame | null} frame Null if the chair is not on the plan that is shown. */
  show(frame) {
    const now = performance.now();
    const hasWorker = frame?.cycle_seconds != null;
    const isLost = hasWorker && !frame.localized && !frame.mapping;
    this.#lostAt = isLost ? Math.min(this.#lostAt, now) : Infinity;
    const wasRefuted = now - this.#confirmedAt < REFUTED_WITHIN_MS;
    if (!frame || now - this.#lostAt < LOST_FOR_MS) {
      this.#isPlaced &&= wasRefuted || !frame?.localized;
      return this.#hide();
    }
    if (!this.#isPlaced) this.#placeAtGuess(frame);
    if (this.#card.hidden) {
      this.#card.hidden = false;
      this.#world.append(this.#group);
      setText(byId("placer-note"), wasRefuted ? "That did not fit what the chair sees. Try again, or mend the map." : "");
    }
    setText(byId("rider-sees"), `The rider sees: “${frame.screen.headline}”`);
    if (this.#redrawThrottle.isDue(frame)) this.#drawScan(frame);
    this.#moveTo(this.#pose);
  }

  get #isCloseUp() { return byId("close-up").ariaPressed === "true"; }

  #hide() {
    if (this.#isCloseUp) this.#showCloseUp(false);
    this.#card.hidden = true;
    this.#group.remove();
    this.#group.onpointermove = null;
  }

  /** A chair without any guess reports the origin, which may lie anywhere. @param {Frame} frame */
  #placeAtGuess({ pose: { x, y, theta } }) {
    const [left, bottom, right, top] = this.#bounds;
    this.#isPlaced = Boolean(x || y || theta);
    this.#moveTo(this.#isPlaced ? { x, y, theta: theta ?? 0 } : { x: (left + right) / 2, y: (bottom + top) / 2, theta: 0 });
  }

  /** The stream draws the scan from the chair's best guess, which is undone here. @param {Frame} frame */
  #drawScan({ scan, pose }) {
    const [cos, sin] = [Math.cos(pose.theta ?? 0), Math.sin(pose.theta ?? 0)];
    const points = scan.map(([x, y]) => [cos * (x - pose.x) + sin * (y - pose.y), cos * (y - pose.y) - sin * (x - pose.x)]);
    for (const path of [this.#scan, this.#grip]) path.setAttribute("d", dotsPath(points));
  }

  /** It stays on the plan, so that it can always be reached again. @param {Pose} pose */
  #moveTo({ x, y, theta }) {
    const [left, bottom, right, top] = this.#bounds;
    this.#pose = { x: Math.min(Math.max(x, left), right), y: Math.min(Math.max(y, bottom), top), theta };
    const reach = this.#front + HANDLE_PX / (this.#world.getScreenCTM()?.a || 1);
    setAttribute(this.#group, "transform", poseTransform(this.#pose));
    setAttribute(this.#stalk, "d", `M${this.#front} 0H${reach}`);
    setAttribute(this.#handle, "d", dotsPath([[reach, 0]]));
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    if (!down.isPrimary || down.button !== 0) return;
    down.stopPropagation(); // the page's own tool must not act as well
    down.preventDefault();
    const [group, held, from, isTurn] = [this.#group, this.#pose, this.#pointAt(down), down.target === this.#handle];
    const bearing = (/** @type {Point} */ { x, y }) => Math.atan2(y - held.y, x - held.x);
    this.#isPlaced = true;
    this.#card.focus({ preventScroll: true });
    group.setPointerCapture(down.pointerId);
    group.onpointermove = (event) => {
      if (event.pointerId !== down.pointerId) return;
      const to = this.#pointAt(event);
      this.#moveTo(isTurn ? { ...held, theta: held.theta + bearing(to) - bearing(from) } : { ...held, x: held.x + to.x - from.x, y: held.y + to.y - from.y });
    };
    group.onpointerup = group.onpointercancel = () => {
      group.onpointermove = group.onpointerup = group.onpointercancel = null;
      if (this.#isCloseUp && !isTurn) this.#showCloseUp(true);
    };
  }

  /** @param {string} key @param {KeyboardEvent | MouseEvent} event */
  #step(key, event) {
    if (!Object.hasOwn(KEYS, key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [right, up, left] = KEYS[key].map((step) => step * (event.shiftKey ? WITH_SHIFT : 1));
    this.#isPlaced = true;
    this.#moveTo({ x: this.#pose.x + right, y: this.#pose.y + up, theta: this.#pose.theta + left });
    if (this.#isCloseUp) this.#showCloseUp(true);
  }

  /** @param {boolean} isOn */
  #showCloseUp(isOn) {
    const { x, y } = this.#pose;
    byId("close-up").ariaPressed = String(isOn);
    this.#magnify(isOn ? [x - CLOSE_UP, y - CLOSE_UP, x + CLOSE_UP, y + CLOSE_UP] : null);
  }

  async #confirm() {
    try {
      await api.setPose(this.#pose);
      this.#isPlaced = true;
      this.#confirmedAt = this.#lostAt = performance.now();
    } catch (error) {
      setText(byId("placer-note"), /** @type {Error} */ (error).message);
    }
  }

  /** @param {PointerEvent} event @returns {Point} */
  #pointAt({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.#world.getScreenCTM()?.inverse());
  }
}
