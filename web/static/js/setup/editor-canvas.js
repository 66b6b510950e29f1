/**
 * @import {Frame, Spot} from "../api-types.js"
 * @import {Draft} from "./draft.js"
 * @import {Check, Point, PartialMap, Stroke} from "./setup-api.js"
 */

import { svg } from "../dom.js";
import { icon } from "../icons.js";
import { chairShapes, mapImage } from "../plan-view.js";
import { ScanPlacer } from "../scan-placer.js";
import { boundingBox, dotsPath, pointList, poseTransform } from "../svg-geometry.js";
import { Viewport } from "./viewport.js";

const PLACE_MARGIN = 0.7; // metres; a place this near a room's middle moves the room's label aside

/** @param {Stroke} stroke */
export const drawStroke = ({ paint, width, points }) =>
  svg("path", { class: `paint ${paint}`, "stroke-width": width, d: `M${points.join("L")}h0` });

/** The map editor's SVG canvas. Everything on it is drawn in the map's own metres. */
export class EditorCanvas {
  overlay = svg("g", { class: "passive" });
  learnt = svg("g", { class: "passive editing" });
  #cells = svg("g", { class: "passive" });
  #strokes = svg("g", { class: "passive" });
  #check = svg("g", { class: "passive" });
  #marks = svg("g");
  #scan = svg("path", { class: "scan passive" });
  #chair = svg("g", { class: "chair passive" });
  /** @type {Stroke[]} */
  #painted = [];
  #isMapping = false;
  #draft;

  /** @param {Element} root @param {Draft} draft */
  constructor(root, draft) {
    const layers = [this.#cells, this.learnt, this.#strokes, this.#check, this.#marks, this.#scan, this.#chair, this.overlay];
    const world = root.appendChild(svg("g", { transform: "scale(1 -1)" }, ...layers));
    this.#draft = draft;
    this.view = new Viewport(root, world, true);
    this.scanPlacer = new ScanPlacer(world, (box) => (box ? this.view.zoomTo({ x: (box[0] + box[2]) / 2, y: (box[1] + box[3]) / 2 }, (box[2] - box[0]) / 2) : this.view.fit()));
    this.view.onZoom = () => this.#drawDraft();
    draft.addEventListener("change", () => this.#drawDraft());
  }

  /** @param {boolean} mustFit */
  showMap(mustFit) {
    const { map } = this.#draft;
    if (!map) return;
    this.#isMapping = false;
    this.#cells.replaceChildren(mapImage(map.bounds, `/api/v1/maps/${map.id}/picture?bare=true`));
    this.#chair.replaceChildren(...chairShapes(map.chair_outline));
    this.scanPlacer.showPlan(map);
    if (mustFit) this.view.fit(map.bounds);
    this.#drawDraft();
  }

  /** @param {PartialMap | null} partialMap Null before the first. */
  showPartialMap(partialMap) {
    this.#isMapping = true;
    for (const layer of [this.#cells, this.#check, this.overlay]) layer.replaceChildren();
    this.#drawDraft();
    if (!partialMap?.bounds || !partialMap.picture) return;
    this.#cells.append(mapImage(partialMap.bounds, partialMap.picture), svg("polyline", { class: "track", points: pointList(partialMap.track) }));
  }

  /** @param {Frame | null} frame @param {Spot | null} pose On the map that is shown; null if the chair is not known to be on it. */
  showChair(frame, pose) {
    for (const part of [this.#chair, this.#scan]) part.setAttribute("visibility", frame && pose ? "visible" : "hidden");
    if (!frame || !pose) return;
    const { x, y, theta } = frame.pose;
    this.#chair.setAttribute("transform", poseTransform(pose));
    this.#scan.setAttribute("transform", `${poseTransform(pose)} ${poseTransform({ x: 0, y: 0, theta: -(theta ?? 0) })} translate(${-x} ${-y})`);
    this.#scan.setAttribute("d", dotsPath(frame.scan));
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
    const strokes = this.#isMapping ? [] : edit.strokes;
    if (strokes !== this.#painted) this.#strokes.replaceChildren(...(this.#painted = strokes).map(drawStroke));
    this.#marks.replaceChildren();
    if (!map || this.#isMapping) return;
    const { pixel } = this.view;
    edit.areas.forEach((area, index) => {
      if (area.kind === "furniture") return;
      const { x, y, width, height } = boundingBox(area.corners);
      const isPlaceToo = edit.places.some((place) => place.name === area.name);
      const middle = { x: x + width / 2, y: y + height / 2 };
      const isTaken = edit.places.some((place) => Math.hypot(place.x - middle.x, place.y - middle.y) < PLACE_MARGIN);
      const label = this.label(isTaken ? { ...middle, y: y + height - 12 * pixel } : middle, isPlaceToo ? "" : area.name);
      this.#add("areas", index, svg("polygon", { class: `zone ${area.kind}`, points: pointList(area.corners) }), label);
    });
    edit.places.forEach((place, index) => {
      const shape = place.theta === null ? svg("circle", { r: Math.max(0.35, 14 * pixel) }) : svg("polygon", { points: pointList(map.chair_outline) });
      shape.setAttribute("class", "mark place");
      shape.setAttribute("transform", poseTransform(place));
      const [sin, cos] = [Math.sin(place.theta ?? 0), Math.cos(place.theta ?? 0)];
      const depth = place.theta === null ? 0.35 : -Math.min(...map.chair_outline.map(([ahead, left]) => sin * ahead + cos * left));
      const picture = svg("g", { class: "icon", transform: `translate(${place.x} ${place.y}) scale(${pixel} ${-pixel}) translate(-12 -12)` }, ...icon(place.icon).children);
      this.#add("places", index, shape, picture, this.label(place, place.name, "place", Math.max(22, depth / pixel + 10)));
    });
    edit.reflectors.forEach(({ x, y }, index) => this.#add("reflectors", index, svg("circle", { class: "mark reflector", cx: x, cy: y, r: 6 * pixel })));
    edit.signs.forEach((sign, index) => {
      const shape = svg("path", { class: "mark sign", d: "M-4 -8h8v5l7 3l-7 3v5h-8z", transform: `${poseTransform(sign)} scale(${pixel})` });
      this.#add("signs", index, shape, this.label(sign, sign.letter, "", 18));
    });
    this.#drawHandles();
  }

  /** @param {string} layer @param {number} index @param {Element} shape @param {Element[]} decorations */
  #add(layer, index, shape, ...decorations) {
    shape.classList.toggle("chosen", this.#draft.selected?.layer === layer && this.#draft.selected.index === index);
    this.#marks.append(svg("g", { "data-layer": layer, "data-index": index }, shape, ...decorations));
  }

  #drawHandles() {
    const [{ entry }, r] = [this.#draft, 7 * this.view.pixel];
    /** @type {number[][]} */
    const corners = entry?.corners ?? (entry?.theta == null ? [] : [[entry.x + Math.cos(entry.theta), entry.y + Math.sin(entry.theta)]]);
    this.#marks.append(...corners.map(([cx, cy], index) => svg("circle", { class: "handle", cx, cy, r, "data-handle": index })));
  }
}
