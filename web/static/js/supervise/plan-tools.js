/**
 * The dashboard's tools: what a press and a drag on the plan do.
 *
 * @import {PlanView} from "../plan-view.js"
 * @typedef {{x: number, y: number}} Point
 * @typedef {{hint: string, use: (from: Point, to: Point | null) => Promise<unknown>}} Tool
 */

import { api, ApiError } from "../api.js";
import { byId, showOutcome, svg } from "../dom.js";

const HALF_BOX = 0.2; // metres
const MIN_DRAG = 0.25; // metres; a shorter one counts as a click

/** @type {(from: Point, to: Point) => number} */
const heading = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);

/** @type {(middle: Point, surface: string) => Promise<unknown>} */
const dropBox = ({ x, y }, surface) => api.play({ objects: [{ box: [x - HALF_BOX, y - HALF_BOX, x + HALF_BOX, y + HALF_BOX], surface }] });

/** @type {Record<string, Tool>} */
const TOOLS = {
  box: {
    hint: "Click where the box should land.",
    use: (from) => dropBox(from, "matt"),
  },
  black: {
    hint: "Click where the box should land. The lasers get no echo from it.",
    use: (from) => dropBox(from, "black"),
  },
  person: {
    hint: "Click for someone who stands; drag for someone who walks to and fro.",
    use: (from, to) => api.play({ people: [{ path: (to ? [from, to] : [from]).map(({ x, y }) => [x, y]), to_and_fro: true }] }),
  },
  carry: {
    hint: "Click where to put it down; drag to choose which way it faces. It is not told.",
    async use(from, to) {
      /** @param {number} theta */
      const carry = (theta) => api.play({ kidnaps: [{ to: [from.x, from.y, theta] }] });
      return to ? carry(heading(from, to)) : carry(0).catch(() => carry(Math.PI / 2));
    },
  },
  spot: {
    hint: "Click where the rider might like to be; drag to choose which way they face.",
    use: (from, to) => api.propose({ ...from, theta: to && heading(from, to) }),
  },
  here: {
    hint: "Press between the chair’s drive wheels, and drag the way it faces.",
    async use(from, to) {
      if (!to) throw new ApiError({ reason: "no_heading", message: "Drag the way that the chair faces." });
      return api.setPose({ ...from, theta: heading(from, to) });
    },
  },
};

/** @param {PlanView} planView */
export function initPlanTools(planView) {
  const plan = byId("plan");
  const stroke = svg("path", { class: "stroke" });
  planView.world.append(stroke);
  /** @type {Tool | null} */
  let tool = null;
  /** @type {Point | null} */
  let from = null;

  byId("tools").addEventListener("change", (event) => {
    tool = TOOLS[/** @type {HTMLInputElement} */ (event.target).value] ?? null;
    showOutcome(Promise.resolve(), tool?.hint);
  });
  plan.addEventListener("pointerdown", (event) => {
    from = tool && planView.screenToMap(event);
    plan.setPointerCapture(event.pointerId);
  });
  plan.addEventListener("pointermove", (event) => {
    const to = planView.screenToMap(event);
    if (from) stroke.setAttribute("d", `M${from.x} ${from.y}L${to.x} ${to.y}`);
  });
  plan.addEventListener("pointerup", (event) => {
    const to = planView.screenToMap(event);
    if (tool && from) showOutcome(tool.use(from, Math.hypot(to.x - from.x, to.y - from.y) < MIN_DRAG ? null : to), tool.hint);
  });
  plan.addEventListener("lostpointercapture", () => {
    from = null;
    stroke.removeAttribute("d");
  });
}
