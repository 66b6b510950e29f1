/** @import {Area, Spot} from "./api-types.js" */

import { svg } from "./dom.js";
import { boundingBox } from "./svg-geometry.js";

const PLACE_MARGIN = 0.55; // metres kept free on each side of a place
const POSITIONS = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8]; // fractions of a room's width and height, in the order in which they are tried

/**
 * Each room's name, as near its middle as furniture and a parked chair allow.
 * @param {Area[]} areas
 * @param {Spot[]} places
 * @param {number} size The letters' height in metres.
 */
export function drawRoomLabels(areas, places, size) {
  const clutter = [
    ...areas.filter((area) => area.kind === "furniture" || area.look === "table").map((area) => boundingBox(area.corners)),
    ...places.map(({ x, y }) => ({ x: x - PLACE_MARGIN, y: y - PLACE_MARGIN, width: 2 * PLACE_MARGIN, height: 2 * PLACE_MARGIN })),
  ];
  return areas
    .filter((area) => area.name && (area.kind === "room" || area.look === "stairs"))
    .map((area) => {
      const room = boundingBox(area.corners);
      const halfWidth = 0.3 * size * area.name.length;
      const spots = POSITIONS.flatMap((across) => POSITIONS.map((up) => [room.x + across * room.width, room.y + up * room.height]));
      const isClear = (/** @type {number[]} */ [x, y]) =>
        clutter.every((box) => x + halfWidth < box.x || x - halfWidth > box.x + box.width || y + size < box.y || y - size > box.y + box.height);
      const [x, y] = spots.find(isClear) ?? spots[0];
      return svg("text", { class: "label", transform: `translate(${x} ${y}) scale(${size / 16} ${-size / 16})`, "font-size": 16 }, area.name);
    });
}
