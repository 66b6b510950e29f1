/** @import {FloorPlan, Frame, Spot} from "./api.js" */

import { svg } from "./dom.js";
import { boxOf, drawArea, pointList } from "./furnishings.js";
import { drawLabels } from "./labels.js";

const LAYER_ORDER = ["room", "slow", "furniture", "keep_out"];

/** @param {number[][]} points */
const dots = (points) => points.map(([x, y]) => `M${x} ${y}h0`).join("");

/** @param {Spot} spot */
const placedAt = ({ x, y, theta }) => `translate(${x} ${y}) rotate(${((theta ?? 0) * 180) / Math.PI})`;

/** The floor plan with the chair on it. Everything in `world` is drawn in the map's own metres. */
export class PlanView {
  world = svg("g", { transform: "scale(1 -1)" });
  #fixed = svg("g");
  #route = svg("polyline", { class: "route" });
  #goal = svg("polygon", { class: "goal" });
  #scan = svg("path", { class: "scan" });
  #chair = svg("g", { class: "chair" });
  #particles = svg("path", { class: "particles" });
  #root;

  /** @param {Element} root */
  constructor(root) {
    this.#root = root;
    this.world.append(this.#fixed, this.#scan, this.#route, this.#goal, this.#chair, this.#particles);
    root.append(this.world);
    root.classList.add("unsure");
  }

  /**
   * @param {FloorPlan} plan
   * @param {Spot[]} places
   */
  showPlan(plan, places) {
    const [left, bottom, right, top] = plan.bounds;
    const [width, height] = [right - left, top - bottom];
    this.#root.setAttribute("viewBox", `${left} ${-top} ${width} ${height}`);
    const href = `/api/v1/map/picture?map=${plan.id}`;
    this.#fixed.replaceChildren(
      svg("image", { href, x: left, y: -top, width, height, transform: "scale(1 -1)", preserveAspectRatio: "none" }),
      ...LAYER_ORDER.flatMap((kind) => plan.areas.filter((area) => area.kind === kind).flatMap(drawArea)),
      ...drawLabels(plan.areas, places, Math.max(width, height) / 44),
    );
    const outline = pointList(plan.chair_outline);
    const body = boxOf(plan.chair_outline);
    const [tip, wing] = [body.x + body.width * 0.84, body.height * 0.24];
    this.#goal.setAttribute("points", outline);
    this.#chair.replaceChildren(
      svg("polygon", { class: "body", points: outline }),
      svg("path", { class: "nose", d: `M${tip - wing} ${wing}L${tip} 0L${tip - wing} ${-wing}` }),
    );
  }

  /** @param {Frame} frame */
  showChair(frame) {
    this.#root.classList.toggle("unsure", !frame.localized);
    this.#chair.setAttribute("transform", placedAt(frame.pose));
    this.#scan.setAttribute("d", dots(frame.scan));
    this.#particles.setAttribute("d", dots(frame.particles));
  }

  /**
   * @param {number[][]} path
   * @param {Spot | null} goal
   * @param {boolean} isPreview
   */
  showRoute(path, goal, isPreview) {
    this.#route.setAttribute("points", pointList(path));
    this.#route.classList.toggle("preview", isPreview);
    this.#goal.setAttribute("visibility", goal?.theta == null ? "hidden" : "visible");
    if (goal) this.#goal.setAttribute("transform", placedAt(goal));
  }

  /**
   * The map's coordinates of a point on the screen.
   * @param {{x: number, y: number}} point
   */
  spotAt({ x, y }) {
    const toScreen = /** @type {SVGGraphicsElement} */ (this.world).getScreenCTM();
    const spot = new DOMPoint(x, y).matrixTransform(toScreen?.inverse());
    return { x: spot.x, y: spot.y };
  }
}
