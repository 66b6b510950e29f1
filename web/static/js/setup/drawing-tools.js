/**
 * The map editor's tools: what a press and a drag on the canvas do.
 *
 * @import {Draft} from "./draft.js"
 * @import {Layers, Point} from "./setup-api.js"
 * @import {EditorCanvas} from "./editor-canvas.js"
 * @typedef {{move?: (to: Point) => void, end?: (to: Point | null) => void}} Drag
 */

import { api } from "../api.js";
import { byId, inputById, setText, svg } from "../dom.js";
import { pointList } from "../svg-geometry.js";
import { drawStroke } from "./editor-canvas.js";
import { runExclusive, showToast } from "./toast.js";

/** @type {Record<string, string>} */
const HINTS = {
  move: "Click something to change it. Drag it, or its handles, to move it. Drag the floor to pan, and scroll to zoom.",
  wall: "Drag along a wall, or along furniture that stays.",
  floor: "Brush over door swings, lettering and all else that is really floor.",
  outside: "Brush over what is not the home’s floor.",
  keep_out: "Drag a box over stairs, glass or a table top. The chair never enters it.",
  slow: "Drag a box in which the chair is to go slowly.",
  room: "Drag a box round a room. Its name helps the rider read the plan.",
  place: "Press where the chair’s drive wheels should stand, and drag the way it should face. Just click if any way will do.",
  reflector: "Click where a reflector stands.",
  sign: "Press where a lettered sign hangs, and drag the way it faces.",
  measure: "Drag across a door or along a wall, and compare with a tape measure.",
  here: "Press between the chair’s drive wheels, and drag the way it faces. Orange dots then show what its lasers see.",
};
const WALL_WIDTH = 0.08; // metres
const MAX_POINTS = 2000; // in one stroke

/** @type {(from: Point, to: Point | null) => number | null} */
const heading = (from, to) => to && Number(Math.atan2(to.y - from.y, to.x - from.x).toFixed(3));
/** @type {(from: Point, to: Point) => number[][]} */
const line = (from, to) => [[from.x, from.y], [to.x, to.y]];
/** @type {(from: Point, to: Point) => number[][]} */
const box = (from, to) => [[from.x, from.y], [to.x, from.y], [to.x, to.y], [from.x, to.y]];

/** @param {string} stem @param {{name: string}[]} others */
function freeName(stem, others) {
  let number = 1;
  while (others.some(({ name }) => name.toLowerCase() === `${stem} ${number}`.toLowerCase())) number += 1;
  return `${stem} ${number}`;
}

/**
 * @param {EditorCanvas} canvas
 * @param {Draft} draft
 * @param {() => boolean} isInUse Whether the chair is on this floor.
 */
export function initDrawingTools(canvas, draft, isInUse) {
  let tool = "move";

  /** @type {(show: (to: Point) => Element[], end: (to: Point | null) => void) => Drag} */
  const previewed = (show, end) => ({
    move: (to) => canvas.overlay.replaceChildren(...show(to)),
    end(to) {
      canvas.overlay.replaceChildren();
      end(to);
    },
  });
  /** @type {(from: Point) => (to: Point) => Element[]} */
  const arrow = (from) => (to) => [svg("polyline", { class: "ruler", points: pointList(line(from, to)) })];

  /** @type {(from: Point) => Drag} */
  function paint(from) {
    const stroke = { paint: tool, width: tool === "wall" ? WALL_WIDTH : Number(inputById("brush").value), points: [[from.x, from.y]] };
    const show = (/** @type {Point} */ to) => {
      stroke.points = tool === "wall" ? line(from, to) : [...stroke.points.slice(0, MAX_POINTS - 1), [to.x, to.y]];
      return [drawStroke(stroke)];
    };
    return previewed(show, () => draft.change({ strokes: [...draft.edit.strokes, stroke] }));
  }

  /** @type {(from: Point) => Drag} */
  const zone = (from) => previewed(
    (to) => [svg("polygon", { class: `zone ${tool}`, points: pointList(box(from, to)) })],
    (to) => {
      if (!to || Math.min(Math.abs(to.x - from.x), Math.abs(to.y - from.y)) < 0.02) return showToast("Drag from one corner of the box to the opposite one.");
      draft.add("areas", { kind: tool, name: tool === "room" ? freeName("Room", draft.edit.areas) : "", corners: box(from, to), look: "" });
    },
  );

  /** @type {(from: Point, target: Element) => Drag} */
  function move(from, target) {
    const [handle, held] = [target.getAttribute("data-handle"), target.closest("[data-layer]")];
    if (handle === null) {
      draft.select(held && { layer: /** @type {keyof Layers} */ (held.getAttribute("data-layer")), index: Number(held.getAttribute("data-index")) });
    }
    const [{ entry }, gesture] = [draft, `drag ${performance.now()}`];
    if (!entry) return { move: (to) => canvas.view.pan(from, to) };
    return {
      move(to) {
        const shifted = (/** @type {number[]} */ [x, y]) => [x + to.x - from.x, y + to.y - from.y].map((value) => Number(value.toFixed(3)));
        /** @type {number[][] | undefined} */
        const corners = entry.corners?.map((/** @type {number[]} */ corner, /** @type {number} */ index) => (handle === null || Number(handle) === index ? shifted(corner) : corner));
        const [x, y] = shifted([entry.x, entry.y]);
        draft.updateSelected(corners ? { corners } : handle === null ? { x, y } : { theta: heading(entry, to) }, gesture);
      },
    };
  }

  /** @type {Record<string, (from: Point, target: Element) => Drag>} */
  const drags = {
    move,
    wall: paint,
    floor: paint,
    outside: paint,
    keep_out: zone,
    slow: zone,
    room: zone,
    place: (from) => previewed(arrow(from), (to) => draft.add("places", { name: freeName("Place", draft.edit.places), ...from, theta: heading(from, to), icon: "pin" })),
    reflector: (from) => ({ end: () => draft.add("reflectors", from) }),
    sign: (from) => previewed(arrow(from), (to) => draft.add("signs", { letter: "A", ...from, theta: heading(from, to) ?? 0 })),
    measure: (from) => ({
      move: (to) => canvas.overlay.replaceChildren(...arrow(from)(to), canvas.label(to, `${Math.hypot(to.x - from.x, to.y - from.y).toFixed(2)} m`, "", -16)),
    }),
    here: (from) => previewed(arrow(from), (to) => {
      if (!isInUse()) return showToast("Put this floor in use first.");
      if (!to) return showToast("Drag the way that the chair faces.");
      runExclusive(() => api.setPose({ ...from, theta: heading(from, to) }));
    }),
  };

  /** @param {string} name */
  function selectTool(name) {
    tool = name;
    canvas.overlay.replaceChildren();
    setText(byId("hint"), HINTS[tool]);
    byId("brush-choice").hidden = !["floor", "outside"].includes(tool);
  }

  selectTool(tool);
  byId("tools").addEventListener("change", (event) => selectTool(/** @type {HTMLInputElement} */ (event.target).value));
  canvas.view.onDrag((from, target) => (byId("mapping").hidden ? drags[tool](from, target) : { move: (to) => canvas.view.pan(from, to) }));
}
