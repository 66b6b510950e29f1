/**
 * @import {Frame, Spot} from "../api.js"
 * @import {Draft} from "./draft.js"
 * @import {Check, Point, Sketch, Stroke} from "./requests.js"
 */

import { svg } from "../dom.js";
import { boxOf, pointList } from "../furnishings.js";
import { icon } from "../icons.js";
import { chairShapes, dots, pictureIn, placedAt } from "../plan-view.js";
import { Viewport } from "./viewport.js";

const PLACE_ROOM = 0.7;

/** @param {Stroke} stroke */
export const drawStroke = ({ paint, width, points }) =>
  svg("path", { class: `paint ${paint}`, "stroke-width": width, d: `M${points.join("L")}h0` });

/** The editor's drawing, in the map's own metres. */
export class Sheet {
  overlay = svg("g", { class: "passive" });
  #cells = svg("g", { class: "passive" });
  #strokes = svg("g", { class: "passive" });
  #check = svg("g", { class: "passive" });
  #marks = svg("g");
  #scan = svg("path", { class: "scan passive" });
  #chair = svg("g", { class: "chair passive" });
  /** @type {Stroke[]} */
  #painted = [];
  #isSketching = false;
  #draft;

  /** @param {Element} root @param {Draft} draft */
  constructor(root, draft) {
    const layers = [this.#cells, this.#strokes, this.#check, this.#marks, this.#scan, this.#chair, this.overlay];
    const world = root.appendChild(svg("g", { transform: "scale(1 -1)" }, ...layers));
    this.#draft = draft;
    this.view = new Viewport(root, world, true);
    this.view.onZoom = () => this.#drawDraft();
    draft.addEventListener("change", () => this.#drawDraft());
  }

  /** @param {boolean} mustFit */
  showMap(mustFit) {
    const { map } = this.#draft;
    if (!map) return;
    this.#isSketching = false;
    this.#cells.replaceChildren(pictureIn(map.bounds, `/api/v1/maps/${map.id}/picture?bare=true`));
    this.#chair.replaceChildren(...chairShapes(map.chair_outline));
    if (mustFit) this.view.fit(map.bounds);
    this.#drawDraft();
  }

  /** @param {Sketch | null} sketch Null before the first. */
  showSketch(sketch) {
    this.#isSketching = true;
    for (const layer of [this.#cells, this.#check, this.overlay]) layer.replaceChildren();
    this.#drawDraft();
    if (!sketch?.bounds || !sketch.picture) return;
    this.#cells.append(pictureIn(sketch.bounds, sketch.picture), svg("polyline", { class: "track", points: pointList(sketch.track) }));
  }

  /** @param {Frame | null} frame @param {Spot | null} pose On what is shown; null if the chair is not known to be on it. */
  showChair(frame, pose) {
    for (const part of [this.#chair, this.#scan]) part.setAttribute("visibility", frame && pose ? "visible" : "hidden");
    if (!frame || !pose) return;
    const { x, y, theta } = frame.pose;
    this.#chair.setAttribute("transform", placedAt(pose));
    this.#scan.setAttribute("transform", `${placedAt(pose)} ${placedAt({ x: 0, y: 0, theta: -(theta ?? 0) })} translate(${-x} ${-y})`);
    this.#scan.setAttribute("d", dots(frame.scan));
  }

  /** @param {Check | null} check */
  showCheck(check) {
    const reach = svg("path", { class: "reach", d: (check?.reachable ?? []).map((ring) => `M${ring.join("L")}z`).join("") });
    const gaps = (check?.findings ?? []).map(({ ends }) => (ends ? `M${ends.slice(0, 2)}L${ends.slice(2)}` : ""));
    this.#check.replaceChildren(reach, svg("path", { class: "gap", d: gaps.join("") }));
  }

  /** @param {Point} at @param {string} text @param {string} [kind] @param {number} [below] In pixels. */
  label({ x, y }, text, kind = "", below = 0) {
    const { pixel } = this.view;
    return svg("text", { class: `label ${kind}`, y: below, transform: `translate(${x} ${y}) scale(${pixel} ${-pixel})` }, text);
  }

  #drawDraft() {
    const { edit, map } = this.#draft;
    const strokes = this.#isSketching ? [] : edit.strokes;
    if (strokes !== this.#painted) this.#strokes.replaceChildren(...(this.#painted = strokes).map(drawStroke));
    this.#marks.replaceChildren();
    if (!map || this.#isSketching) return;
    const { pixel } = this.view;
    edit.areas.forEach((area, index) => {
      if (area.kind === "furniture") return;
      const { x, y, width, height } = boxOf(area.corners);
      const isPlaceToo = edit.places.some((place) => place.name === area.name);
      const middle = { x: x + width / 2, y: y + height / 2 };
      const isTaken = edit.places.some((place) => Math.hypot(place.x - middle.x, place.y - middle.y) < PLACE_ROOM);
      const label = this.label(isTaken ? { ...middle, y: y + height - 12 * pixel } : middle, isPlaceToo ? "" : area.name);
      this.#add("areas", index, svg("polygon", { class: `zone ${area.kind}`, points: pointList(area.corners) }), label);
    });
    edit.places.forEach((place, index) => {
      const shape = place.theta === null ? svg("circle", { r: Math.max(0.35, 14 * pixel) }) : svg("polygon", { points: pointList(map.chair_outline) });
      shape.setAttribute("class", "mark place");
      shape.setAttribute("transform", placedAt(place));
      const [sin, cos] = [Math.sin(place.theta ?? 0), Math.cos(place.theta ?? 0)];
      const depth = place.theta === null ? 0.35 : -Math.min(...map.chair_outline.map(([ahead, left]) => sin * ahead + cos * left));
      const picture = svg("g", { class: "icon", transform: `translate(${place.x} ${place.y}) scale(${pixel} ${-pixel}) translate(-12 -12)` }, ...icon(place.icon).children);
      this.#add("places", index, shape, picture, this.label(place, place.name, "place", Math.max(22, depth / pixel + 10)));
    });
    edit.reflectors.forEach(({ x, y }, index) => this.#add("reflectors", index, svg("circle", { class: "mark reflector", cx: x, cy: y, r: 6 * pixel })));
    edit.signs.forEach((sign, index) => {
      const shape = svg("path", { class: "mark sign", d: "M-4 -8h8v5l7 3l-7 3v5h-8z", transform: `${placedAt(sign)} scale(${pixel})` });
      this.#add("signs", index, shape, this.label(sign, sign.letter, "", 18));
    });
    this.#drawHandles();
  }

  /** @param {string} layer @param {number} index @param {Element} shape @param {Element[]} trimmings */
  #add(layer, index, shape, ...trimmings) {
    shape.classList.toggle("chosen", this.#draft.chosen?.layer === layer && this.#draft.chosen.index === index);
    this.#marks.append(svg("g", { "data-layer": layer, "data-index": index }, shape, ...trimmings));
  }

  #drawHandles() {
    const [{ entry }, r] = [this.#draft, 7 * this.view.pixel];
    /** @type {number[][]} */
    const corners = entry?.corners ?? (entry?.theta == null ? [] : [[entry.x + Math.cos(entry.theta), entry.y + Math.sin(entry.theta)]]);
    this.#marks.append(...corners.map(([cx, cy], index) => svg("circle", { class: "handle", cx, cy, r, "data-handle": index })));
  }
}
