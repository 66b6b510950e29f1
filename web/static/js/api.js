/**
 * @typedef {{x: number, y: number, theta: number | null}} Spot
 * @typedef {Spot & {id: number, name: string, icon: string}} Place
 * @typedef {{place: string} | {x: number, y: number, theta?: number | null}} Destination
 * @typedef {{kind: string, name: string, look: string, corners: number[][]}} Area
 * @typedef {{id: number, name: string, bounds: number[], areas: Area[], chair_outline: number[][]}} FloorPlan
 * @typedef {{goal: Spot, path: number[][], metres: number, seconds: number}} Route
 * @typedef {Destination & {via?: Destination[], and_back?: boolean}} TripRequest
 * @typedef {object} Trip
 * @property {string} id
 * @property {string | null} place
 * @property {Spot} goal
 * @property {(Spot & {place: string | null})[]} stops
 * @property {number} stops_reached
 * @property {boolean} and_back
 * @property {string | null} outcome
 * @property {string | null} message
 * @typedef {{code: string, message: string, detail: string, consequence: string, latches: boolean}} Happening
 * @typedef {{pose: Spot, objects: number[][][], people: number[][], faults: string[]}} SimulatedWorld
 * @typedef {object} Frame
 * @property {string} status
 * @property {boolean} localized
 * @property {boolean} simulated
 * @property {Spot} pose
 * @property {number | null} uncertainty
 * @property {Spot[]} candidates
 * @property {number} speed
 * @property {number | null} battery
 * @property {number | null} cycle_seconds
 * @property {Trip | null} trip
 * @property {Trip | null} last_trip
 * @property {boolean} can_resume
 * @property {number | null} seconds_left
 * @property {Happening[]} events
 * @property {number[][]} particles
 * @property {number[][]} path
 * @property {number[][]} scan
 * @property {number[][]} obstacles
 * @property {number[][]} walkers
 * @property {SimulatedWorld | null} world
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
    answer = response.status === 204 ? null : await response.json();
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
  /** @param {TripRequest} destination @returns {Promise<Route>} */
  preview: (destination) => call("POST", "routes", destination),
  /** @param {TripRequest} destination @returns {Promise<Trip>} */
  go: (destination) => call("POST", "trips", destination),
  stop: () => call("POST", "stop"),
  pause: () => call("POST", "pause"),
  resume: () => call("POST", "resume"),
  reset: () => call("POST", "reset"),
  /** @param {Spot} pose */
  setPose: (pose) => call("POST", "pose", pose),
  /** @param {object} scenario */
  play: (scenario) => call("POST", "simulation", scenario),
  clearWorld: () => call("DELETE", "simulation"),
  heartbeat: () => call("POST", "heartbeat"),
};
