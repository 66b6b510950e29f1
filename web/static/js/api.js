/**
 * @typedef {{x: number, y: number, theta: number | null}} Spot
 * @typedef {Spot & {id: number, name: string, icon: string}} Place
 * @typedef {{place: string} | {x: number, y: number, theta?: number | null}} Destination
 * @typedef {{kind: string, name: string, look: string, corners: number[][]}} Area
 * @typedef {{id: number, name: string, bounds: number[], areas: Area[], reflectors: Spot[], signs: (Spot & {letter: string})[], chair_outline: number[][]}} FloorPlan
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
 * @property {string | null} detail
 * @typedef {{id: string, code: string, message: string, raised_at: string, times: number, is_lasting: boolean, delivered_at: string | null, acknowledged_by: string | null}} Alert
 * @typedef {{code: string, message: string, detail: string, consequence: string, latches: boolean}} Happening
 * @typedef {{pose: Spot, objects: number[][][], people: number[][], faults: string[]}} SimulatedWorld
 * @typedef {{id: string, label: string, icon: string, kind: string, moves: boolean, is_chosen: boolean | null}} Choice
 * @typedef {object} Screen
 * @property {string} name
 * @property {string} id
 * @property {string} headline
 * @property {string} detail
 * @property {boolean} is_warning
 * @property {Choice[]} choices
 * @property {number[] | null} view
 * @property {number[][]} path
 * @property {Spot | null} goal
 * @typedef {object} Settings
 * @property {string} input
 * @property {number} choose_seconds
 * @property {number} start_seconds
 * @property {number} stop_seconds
 * @property {number} eyes_lost_seconds
 * @property {number} scan_seconds
 * @property {string} target_size
 * @property {string} sound
 * @property {string} colours
 * @property {boolean} show_particles
 * @property {boolean} show_scan
 * @typedef {object} Frame
 * @property {Screen} screen
 * @property {Settings} settings
 * @property {{label: string, client: string} | null} last_pick
 * @property {{x: number, y: number} | null} gaze
 * @property {{called_at: string, seen: boolean} | null} help
 * @property {number} dashboards
 * @property {string[]} watchers
 * @property {number} rider_screens
 * @property {string | null} webhook
 * @property {Alert[]} alerts
 * @property {{name: string, fault: string | null}[]} sensors
 * @property {{by: string, place: string | null, goal: Spot, standing: string} | null} proposal
 * @property {number} map_id
 * @property {{serial: number, pose: Spot | null, problem: string} | null} mapping
 * @property {boolean} is_moving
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

// Browsers offer no randomUUID to a page that came by plain HTTP from another machine.
export const CLIENT = crypto.getRandomValues(new Uint32Array(4)).join("-");
const LONGEST_WAIT_MS = 30000;
const [STOP_WAIT_MS, STOP_TRIES] = [1500, 4];
// The rider's page never borrows the login of a carer who has used the same browser.
const AS_RIDER = location.pathname === "/" && { "Gazeway-As": "rider" };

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
 * @param {object} [body] A form, or anything that JSON can hold.
 * @param {number} [longestWaitMs]
 * @returns {Promise<any>} Rejects with a Refusal, whatever went wrong.
 */
export async function call(method, path, body, longestWaitMs = LONGEST_WAIT_MS) {
  const isForm = body instanceof FormData;
  let response, answer;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers: { ...(isForm ? {} : { "Content-Type": "application/json" }), "Gazeway-Client": CLIENT, ...AS_RIDER },
      body: isForm ? body : body && JSON.stringify(body),
      signal: AbortSignal.timeout(longestWaitMs),
    });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Refusal({ reason: "offline", message: "No connection to the chair." });
  }
  if (answer?.reason === "not_signed_in") location.assign(`/login?next=${location.pathname}`);
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

export const api = {
  /** @returns {Promise<FloorPlan>} */
  floorPlan: () => call("GET", "map"),
  /** @returns {Promise<Place[]>} */
  places: () => call("GET", "places"),
  /** @param {TripRequest} destination @returns {Promise<Trip>} */
  go: (destination) => call("POST", "trips", destination),
  /** @param {string} [reason] */
  async stop(reason) {
    for (let tries = 1; ; tries++) {
      try {
        return await call("POST", reason ? `stop?reason=${reason}` : "stop", undefined, STOP_WAIT_MS);
      } catch (error) {
        if (tries === STOP_TRIES) throw new Refusal({ reason: "offline", message: `The stop did not get through. ${/** @type {Error} */ (error).message}` });
      }
    }
  },
  signOut: () => call("DELETE", "session"),
  testAlerts: () => call("POST", "alerts/test"),
  /** @param {object} pick */
  pick: (pick) => call("POST", "choices", pick),
  startAfresh: () => call("DELETE", "choices?unless_resting=true"),
  me: () => call("GET", "me", undefined, 2000),
  /** @param {string} id */
  acknowledge: (id) => call("POST", `alerts/${id}/acknowledge`),
  /** @param {TripRequest} destination */
  propose: (destination) => call("POST", "proposal", destination),
  withdraw: () => call("DELETE", "proposal"),
  endHelp: () => call("DELETE", "help"),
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
