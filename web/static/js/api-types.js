/**
 * The types of the JSON that the API sends.
 *
 * @typedef {{x: number, y: number, theta: number | null}} Spot
 * @typedef {Spot & {id: number, name: string, icon: string}} Place
 * @typedef {{place: string} | {x: number, y: number, theta?: number | null}} Destination
 * @typedef {{kind: string, name: string, look: string, corners: number[][]}} Area
 * @typedef {{id: number, name: string, bounds: number[], areas: Area[], reflectors: Spot[], signs: (Spot & {letter: string})[], chair_outline: number[][]}} FloorPlan
 * @typedef {Destination & {via?: Destination[], and_back?: boolean}} TripRequest
 * @typedef {{corners: number[][], name: string, room: string}} ChangedThing
 * @typedef {ChangedThing & {strokes: {paint: string, width: number, points: number[][]}[]}} SeenThroughThing
 * @typedef {{drawn: number[][], measured: number[][], moved_by: number, rooms: string[]}} ChangedDoor
 * @typedef {{x_percent: number, y_percent: number, largest_shift: number}} Stretch
 * @typedef {{map_id: number, furniture: ChangedThing[], gone: ChangedThing[], gone_areas: number[], seen_through: SeenThroughThing[], doors: ChangedDoor[], stretch: Stretch | null, can_be_kept: boolean}} Learnt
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
 * @property {number} learnt_serial
 * @property {{serial: number, pose: Spot | null, problem: string, warnings: string[]} | null} mapping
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

export {};
