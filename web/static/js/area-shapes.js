/** @import {Area} from "./api-types.js" */

import { svg } from "./dom.js";
import { boundingBox, pointList } from "./svg-geometry.js";

/**
 * An area's outline, and the few strokes that make it read as a bed, a sofa or stairs.
 * @param {Area} area
 */
export function drawArea(area) {
  const look = area.look.replace(/\W/g, "");
  const outline = svg("polygon", { class: `${area.kind} ${look}`, points: pointList(area.corners) });
  return [outline, ...(area.corners.length === 4 ? details(look, boundingBox(area.corners)) : [])];
}

/**
 * @param {string} look
 * @param {{x: number, y: number, width: number, height: number}} box
 */
function details(look, { x, y, width, height }) {
  /** @type {(left: number, bottom: number, wide: number, high: number, rx?: number) => SVGElement} */
  const trim = (left, bottom, wide, high, rx = 0.06) =>
    svg("rect", { class: "trim", x: x + left * width, y: y + bottom * height, width: wide * width, height: high * height, rx });
  const isWide = width > height;
  switch (look) {
    case "bed":
      return isWide ? [trim(0.04, 0.08, 0.18, 0.38), trim(0.04, 0.54, 0.18, 0.38)] : [trim(0.14, 0.04, 0.72, 0.18)];
    case "sofa":
      return isWide ? [0.07, 0.36, 0.65].map((left) => trim(left, 0.06, 0.28, 0.66)) : [trim(0.26, 0.16, 0.68, 0.68)];
    case "basin":
    case "plant":
      return [trim(0.14, 0.14, 0.72, 0.72, 0.2)];
    case "stairs":
      return [1, 2, 3, 4, 5, 6].map((step) => svg("path", { class: "tread", d: `M${x} ${y + (step * height) / 7}h${width}` }));
    default:
      return [];
  }
}
