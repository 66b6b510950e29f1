/**
 * @typedef {{x: number, y: number, theta: number | null}} Spot
 * @typedef {Spot & {id: number, name: string, icon: string}} Place
 * @typedef {{place: string} | {x: number, y: number, theta?: number | null}} Destination
 * @typedef {{kind: string, name: string, look: string, corners: number[][]}} Area
 * @typedef {{id: number, name: string, bounds: number[], areas: Area[], chair_outline: number[][]}} FloorPlan
 * @typedef {{goal: Spot, path: number[][], metres: number, seconds: number}} Route
 * @typedef {{id: string, place: string | null, goal: Spot, outcome: string | null, message: string | null}} Trip
 * @typedef {{code: string, message: string, detail: string}} Happening
 * @typedef {object} Frame
 * @property {string} status
 * @property {boolean} localized
 * @property {boolean} simulated
 * @property {Spot} pose
 * @property {number | null} uncertainty
 * @property {number} speed
 * @property {Trip | null} trip
 * @property {Trip | null} last_trip
 * @property {number | null} seconds_left
 * @property {Happening[]} events
 * @property {number[][]} particles
 * @property {number[][]} path
 * @property {number[][]} scan
 */

import { words } from "./words.js";

const CLIENT = crypto.randomUUID();
const LONGEST_WAIT_MS = 30000;

export class Refusal extends Error {
  /** @param {{reason: string, message: string, nearest?: Spot | null}} problem */
  constructor(problem) {
    super(problem.message);
    this.reason = problem.reason;
    this.nearest = problem.nearest ?? null;
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>} Rejects with a Refusal, whatever went wrong.
 */
async function call(method, path, body) {
  let response, answer;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers: { "Content-Type": "application/json", "Gazeway-Client": CLIENT },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(LONGEST_WAIT_MS),
    });
    answer = await response.json();
  } catch {
    throw new Refusal({ reason: "offline", message: words.offline });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

export const api = {
  /** @returns {Promise<FloorPlan>} */
  floorPlan: () => call("GET", "map"),
  /** @returns {Promise<Place[]>} */
  places: () => call("GET", "places"),
  /** @param {Destination} destination @returns {Promise<Route>} */
  preview: (destination) => call("POST", "routes", destination),
  /** @param {Destination} destination @returns {Promise<Trip>} */
  go: (destination) => call("POST", "trips", destination),
  stop: () => call("POST", "stop"),
  heartbeat: () => call("POST", "heartbeat"),
};
