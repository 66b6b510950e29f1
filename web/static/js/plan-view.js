/** @import {FloorPlan, Frame, Learnt, Spot} from "./api-types.js" */

import { drawArea } from "./area-shapes.js";
import { setAttribute, svg } from "./dom.js";
import { RedrawThrottle } from "./redraw-throttle.js";
import { drawRoomLabels } from "./room-labels.js";
import { boundingBox, dotsPath, pointList, poseTransform } from "./svg-geometry.js";

const LAYER_ORDER = ["room", "slow", "furniture", "keep_out"];

/** @param {number[]} bounds @param {string} href */
export function mapImage([left, bottom, right, top], href) {
  const box = { x: left, y: -top, width: right - left, height: top - bottom };
  return svg("image", { class: "cells", href, ...box, transform: "scale(1 -1)", preserveAspectRatio: "none" });
}

/** @param {number[][]} outline */
export function chairShapes(outline) {
  const body = boundingBox(outline);
  const [tip, wing] = [body.x + body.width * 0.84, body.height * 0.24];
  return [
    svg("path", { class: "halo", d: "M0 0h0" }),
    svg("polygon", { class: "body", points: pointList(outline) }),
    svg("path", { class: "nose", d: `M${tip - wing} ${wing}L${tip} 0L${tip - wing} ${-wing}` }),
  ];
}

/** Patches on the map's picture, where things have gone and doors have moved. @param {Learnt} learnt */
function mendings({ gone, doors }) {
  /** @type {(paint: string, corners: number[][]) => Element} */
  const patch = (paint, corners) => svg("polygon", { class: `mended ${paint}`, points: pointList(corners) });
  return [...gone.map(({ corners }) => patch("floor", corners)), ...doors.flatMap(({ drawn, measured }) => [patch("wall", drawn), patch("floor", measured)])];
}

/** The floor plan with the chair on it. Everything in `world` is drawn in the map's own metres. */
export class PlanView {
  world = svg("g", { transform: "scale(1 -1)" });
  #picture = svg("g");
  #fixed = svg("g");
  #backdrop = svg("g");
  #route = svg("polyline", { class: "route" });
  #pin = svg("path", { class: "pin" });
  #goal = svg("polygon", { class: "goal" });
  #scan = svg("path", { class: "scan" });
  #chair = svg("g", { class: "chair" });
  #particles = svg("path", { class: "particles" });
  #obstacles = svg("path", { class: "obstacles" });
  #walkers = svg("path", { class: "walkers" });
  #objects = svg("path", { class: "objects" });
  #people = svg("path", { class: "people" });
  #trueChair = svg("polygon", { class: "true-chair", transform: "scale(0)" });
  #candidates = svg("g", { class: "candidates" });
  #redrawThrottle = new RedrawThrottle();
  #markSize = 1;
  #bounds = [0, 0, 1, 1];
  /** @type {{plan: FloorPlan, places: Spot[]} | null} */
  #shown = null;
  /** @type {Learnt | null} */
  #learnt = null;
  #root;

  /** @param {Element} root */
  constructor(root) {
    this.#root = root;
    this.world.append(this.#picture, this.#fixed, this.#backdrop, this.#objects, this.#walkers, this.#people, this.#scan, this.#obstacles, this.#route);
    this.world.append(this.#goal, this.#chair, this.#pin, this.#trueChair, this.#particles, this.#candidates);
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
    this.#bounds = plan.bounds;
    this.magnify(null);
    this.#picture.replaceChildren(mapImage(plan.bounds, `/api/v1/maps/${plan.id}/picture`));
    this.#shown = { plan, places };
    this.#drawAreas();
    const outline = pointList(plan.chair_outline);
    this.#markSize = Math.max(width, height) / 40;
    for (const shape of [this.#goal, this.#trueChair]) shape.setAttribute("points", outline);
    this.#chair.replaceChildren(...chairShapes(plan.chair_outline));
  }

  /** @param {Learnt} learnt It is drawn only on its own map. */
  showLearnt(learnt) {
    this.#learnt = learnt;
    this.#drawAreas();
  }

  #drawAreas() {
    if (!this.#shown) return;
    const { plan, places } = this.#shown;
    const learnt = this.#learnt?.map_id === plan.id ? this.#learnt : null;
    const areas = [
      ...plan.areas.filter((_, index) => !learnt?.gone_areas.includes(index)),
      ...(learnt?.furniture ?? []).map(({ corners }) => ({ kind: "furniture", name: "", look: "learnt", corners })),
    ];
    const [left, bottom, right, top] = plan.bounds;
    this.#fixed.replaceChildren(
      ...(learnt ? mendings(learnt) : []),
      ...LAYER_ORDER.flatMap((kind) => areas.filter((area) => area.kind === kind).flatMap(drawArea)),
      svg("path", { class: "reflectors", d: dotsPath(plan.reflectors.map(({ x, y }) => [x, y])) }),
      svg("path", { class: "signs", d: dotsPath(plan.signs.map(({ x, y }) => [x, y])) }),
      ...drawRoomLabels(areas, places, Math.max(right - left, top - bottom) / 44),
    );
  }

  /** @param {Element | null} picture It lies over the plan, and under all that moves. */
  showBackdrop(picture) {
    this.#backdrop.replaceChildren(...(picture ? [picture] : []));
  }

  /** @param {number[] | null} view Left, bottom, right and top; null for the whole plan. */
  magnify(view) {
    const [left, bottom, right, top] = view ?? this.#bounds;
    const box = `${left} ${-top} ${right - left} ${top - bottom}`;
    setAttribute(this.#root, "viewBox", box);
    this.#root.classList.toggle("magnified", Boolean(view));
  }

  /** @param {Spot | null} pose */
  showPose(pose) {
    this.#root.classList.toggle("unsure", !pose);
    if (pose) setAttribute(this.#chair, "transform", poseTransform(pose));
  }

  /** @param {Frame} frame */
  showChair(frame) {
    this.showCandidates(frame.candidates);
    if (!this.#redrawThrottle.isDue(frame)) return;
    this.showPose(frame.localized ? frame.pose : null);
    setAttribute(this.#scan, "d", dotsPath(frame.scan));
    setAttribute(this.#particles, "d", dotsPath(frame.particles));
    setAttribute(this.#obstacles, "d", dotsPath(frame.obstacles));
    setAttribute(this.#walkers, "d", dotsPath(frame.walkers));
    setAttribute(this.#people, "d", dotsPath(frame.world?.people ?? []));
    setAttribute(this.#objects, "d", (frame.world?.objects ?? []).map((corners) => `M${pointList(corners)}z`).join(""));
    setAttribute(this.#trueChair, "transform", frame.world ? poseTransform(frame.world.pose) : "scale(0)");
  }

  /**
   * Numbered from 1. Each mark stands ahead of its pose, so that two which face opposite ways do not hide each other.
   * @param {Spot[]} candidates
   */
  showCandidates(candidates) {
    const size = this.#markSize;
    if (!candidates.length && !this.#candidates.hasChildNodes()) return;
    this.#candidates.replaceChildren(
      ...candidates.flatMap((spot, index) => {
        const [x, y] = [spot.x + size * Math.cos(spot.theta ?? 0), spot.y + size * Math.sin(spot.theta ?? 0)];
        return [
          svg("path", { d: "M0.3 0.7A0.99 0.99 0 1 1 0.3 -0.7L1.1 0z", transform: `${poseTransform({ ...spot, x, y })} scale(${size}) translate(0.4 0)` }),
          svg("text", { transform: `translate(${x} ${y}) scale(${size / 12} ${-size / 12})` }, String(index + 1)),
        ];
      }),
    );
  }

  /**
   * @param {number[][]} path
   * @param {Spot | null} goal
   * @param {boolean} isPreview
   */
  showRoute(path, goal, isPreview) {
    setAttribute(this.#route, "points", pointList(path));
    this.#route.classList.toggle("preview", isPreview);
    setAttribute(this.#goal, "visibility", goal?.theta == null ? "hidden" : "visible");
    setAttribute(this.#pin, "d", dotsPath(goal && goal.theta === null ? [[goal.x, goal.y]] : []));
    if (goal) setAttribute(this.#goal, "transform", poseTransform(goal));
  }

  /**
   * The map's coordinates of a point on the screen.
   * @param {{x: number, y: number}} point
   */
  screenToMap({ x, y }) {
    const toScreen = /** @type {SVGGraphicsElement} */ (this.world).getScreenCTM();
    const spot = new DOMPoint(x, y).matrixTransform(toScreen?.inverse());
    return { x: spot.x, y: spot.y };
  }
}
