/** @import {Area, Spot} from "./api.js" */

import { svg } from "./dom.js";
import { boxOf } from "./furnishings.js";

const CHAIR_ROOM = 0.55;
const TRIED = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8];

/**
 * Each room's name, as near its middle as furniture and a parked chair allow.
 * @param {Area[]} areas
 * @param {Spot[]} places
 * @param {number} size The letters' height in metres.
 */
export function drawLabels(areas, places, size) {
  const clutter = [
    ...areas.filter((area) => area.kind === "furniture" || area.look === "table").map((area) => boxOf(area.corners)),
    ...places.map(({ x, y }) => ({ x: x - CHAIR_ROOM, y: y - CHAIR_ROOM, width: 2 * CHAIR_ROOM, height: 2 * CHAIR_ROOM })),
  ];
  return areas
    .filter((area) => area.name && (area.kind === "room" || area.look === "stairs"))
    .map((area) => {
      const room = boxOf(area.corners);
      const halfWidth = 0.3 * size * area.name.length;
      const spots = TRIED.flatMap((across) => TRIED.map((up) => [room.x + across * room.width, room.y + up * room.height]));
      const isClear = (/** @type {number[]} */ [x, y]) =>
        clutter.every((box) => x + halfWidth < box.x || x - halfWidth > box.x + box.width || y + size < box.y || y - size > box.y + box.height);
      const [x, y] = spots.find(isClear) ?? spots[0];
      return svg("text", { class: "label", transform: `translate(${x} ${y}) scale(${size / 16} ${-size / 16})`, "font-size": 16 }, area.name);
    });
}
