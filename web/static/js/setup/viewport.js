/** @import {Point} from "./setup-api.js" */

/** Pans and zooms a drawing. `world` is a group in it, in whose units all points are given. */
export class Viewport {
  #root;
  #world;
  #isUpward;
  #box = [0, 0, 1, 1];
  #bounds = [0, 0, 1, 1];
  onZoom = () => {};

  /**
   * @param {Element} root
   * @param {Element} world
   * @param {boolean} isUpward Whether y rises towards the top.
   */
  constructor(root, world, isUpward) {
    this.#root = root;
    this.#world = /** @type {SVGGraphicsElement} */ (world);
    this.#isUpward = isUpward;
    root.addEventListener("wheel", (event) => {
      const wheel = /** @type {WheelEvent} */ (event);
      wheel.preventDefault();
      this.zoom(Math.exp(-Math.sign(wheel.deltaY) * Math.min(Math.abs(wheel.deltaY), 100) / 400), this.pointAt(wheel));
    }, { passive: false });
    new ResizeObserver(() => this.onZoom()).observe(root);
  }

  /** The size of one screen pixel in the world's units. */
  get pixel() { return 1 / (this.#world.getScreenCTM()?.a || 1); }

  /** @param {number[]} [bounds] The least x and y, then the most. By default, those of the last call. */
  fit(bounds = this.#bounds) {
    this.#show((this.#bounds = bounds));
    this.onZoom();
  }

  /** @param {number} factor @param {Point} [about] */
  zoom(factor, about = { x: (this.#box[0] + this.#box[2]) / 2, y: (this.#box[1] + this.#box[3]) / 2 }) {
    const share = (this.#box[2] - this.#box[0]) / factor / (this.#bounds[2] - this.#bounds[0]);
    if (share > 3 || share < 0.003) return;
    this.#show(this.#box.map((value, index) => (index % 2 ? about.y + (value - about.y) / factor : about.x + (value - about.x) / factor)));
    this.onZoom();
  }

  /** @param {Point} held @param {Point} to Where the pointer that holds it is now. */
  pan(held, to) {
    this.#show(this.#box.map((value, index) => value + (index % 2 ? held.y - to.y : held.x - to.x)));
  }

  /** @param {Point} point @param {number} reach */
  zoomTo({ x, y }, reach) {
    this.#show([x - reach, y - reach, x + reach, y + reach]);
    this.onZoom();
  }

  /** @param {MouseEvent} event @returns {Point} */
  pointAt({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#world.getScreenCTM()?.inverse());
    return { x: Number(x.toFixed(3)), y: Number(y.toFixed(3)) };
  }

  /**
   * The main button's drags go to `begin`, which returns their move and end handlers. Any other button pans.
   * @param {(from: Point, target: Element) => {move?: (to: Point) => void, end?: (to: Point | null) => void}} begin
   */
  onDrag(begin) {
    const root = /** @type {HTMLElement} */ (this.#root);
    root.oncontextmenu = (event) => event.preventDefault();
    root.onpointerdown = (down) => {
      if (!down.isPrimary) return;
      const from = this.pointAt(down);
      /** @type {ReturnType<typeof begin>} */
      const drag = down.button === 0 ? begin(from, /** @type {Element} */ (down.target)) : { move: (to) => this.pan(from, to) };
      let hasMoved = false;
      root.setPointerCapture(down.pointerId);
      root.onpointermove = (event) => {
        hasMoved ||= event.isPrimary && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 4;
        if (hasMoved && event.isPrimary) drag.move?.(this.pointAt(event));
      };
      root.onpointerup = root.onpointercancel = (event) => {
        root.onpointermove = root.onpointerup = root.onpointercancel = null;
        drag.end?.(hasMoved && event.type === "pointerup" ? this.pointAt(event) : null);
      };
    };
  }

  /** @param {number[]} box */
  #show(box) {
    const [left, low, right, high] = (this.#box = box);
    this.#root.setAttribute("viewBox", `${left} ${this.#isUpward ? -high : low} ${right - left} ${high - low}`);
  }
}
