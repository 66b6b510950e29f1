/** @import {FloorPlan, Learnt, Place, Spot, Trip, TripRequest} from "./api-types.js" */

// Browsers offer no randomUUID to a page that came by plain HTTP from another machine.
export const CLIENT_ID = crypto.getRandomValues(new Uint32Array(4)).join("-");
const TIMEOUT_MS = 30000;
const STOP_TIMEOUT_MS = 1500; // for each try
const STOP_TRIES = 4;
// With this header the server ignores the cookie of a carer who has signed in on the rider's browser.
const AS_RIDER = location.pathname === "/" && { "Gazeway-As": "rider" };

export class ApiError extends Error {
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
 * @param {object} [body] A form, or anything that JSON can hold.
 * @param {number} [timeoutMs]
 * @returns {Promise<any>} Rejects with an ApiError, whatever went wrong.
 */
export async function request(method, path, body, timeoutMs = TIMEOUT_MS) {
  const isForm = body instanceof FormData;
  let response, answer;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers: { ...(isForm ? {} : { "Content-Type": "application/json" }), "Gazeway-Client": CLIENT_ID, ...AS_RIDER },
      body: isForm ? body : body && JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMs),
    });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new ApiError({ reason: "offline", message: "No connection to the chair." });
  }
  if (answer?.reason === "not_signed_in") location.assign(`/login?next=${location.pathname}`);
  if (!response.ok) throw new ApiError(answer);
  return answer;
}

export const api = {
  /** @returns {Promise<FloorPlan>} */
  floorPlan: () => request("GET", "map"),
  /** @returns {Promise<Learnt>} */
  learnt: () => request("GET", "learnt"),
  /** @returns {Promise<Place[]>} */
  places: () => request("GET", "places"),
  /** @param {TripRequest} destination @returns {Promise<Trip>} */
  go: (destination) => request("POST", "trips", destination),
  /** @param {string} [reason] */
  async stop(reason) {
    for (let tries = 1; ; tries++) {
      try {
        return await request("POST", reason ? `stop?reason=${reason}` : "stop", undefined, STOP_TIMEOUT_MS);
      } catch (error) {
        if (tries === STOP_TRIES) throw new ApiError({ reason: "offline", message: `The stop did not get through. ${/** @type {Error} */ (error).message}` });
      }
    }
  },
  signOut: () => request("DELETE", "session"),
  testAlerts: () => request("POST", "alerts/test"),
  /** @param {object} pick */
  pick: (pick) => request("POST", "choices", pick),
  resetMenu: () => request("DELETE", "choices?unless_resting=true"),
  me: () => request("GET", "me", undefined, 2000),
  /** @param {string} id */
  acknowledge: (id) => request("POST", `alerts/${id}/acknowledge`),
  /** @param {TripRequest} destination */
  propose: (destination) => request("POST", "proposal", destination),
  withdraw: () => request("DELETE", "proposal"),
  endHelp: () => request("DELETE", "help"),
  pause: () => request("POST", "pause"),
  resume: () => request("POST", "resume"),
  reset: () => request("POST", "reset"),
  /** @param {Spot} pose */
  setPose: (pose) => request("POST", "pose", pose),
  /** @param {object} scenario */
  play: (scenario) => request("POST", "simulation", scenario),
  clearWorld: () => request("DELETE", "simulation"),
  heartbeat: () => request("POST", "heartbeat"),
};
