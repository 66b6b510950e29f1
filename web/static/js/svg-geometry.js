/** @import {Spot} from "./api-types.js" */

/** @param {number[][]} points */
export const pointList = (points) => points.map(([x, y]) => `${x},${y}`).join(" ");

/** @param {number[][]} corners */
export function boundingBox(corners) {
  const xs = corners.map(([x]) => x);
  const ys = corners.map(([, y]) => y);
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/** @param {number[][]} points */
export const dotsPath = (points) => points.map(([x, y]) => `M${x} ${y}h0`).join("");

/** @param {Spot} spot */
export const poseTransform = ({ x, y, theta }) => `translate(${x} ${y}) rotate(${((theta ?? 0) * 180) / Math.PI})`;
