/** @import {Frame} from "../api-types.js" */

import { api } from "../api.js";
import { button, byId, html, inputById, setText, showList, showOutcome } from "../dom.js";
import { followLearnt } from "../learnt-feed.js";
import { PlanView } from "../plan-view.js";
import { ScanPlacer } from "../scan-placer.js";
import { sendHeartbeats, subscribeToFrames } from "../stream.js";
import { AlertList } from "./alert-list.js";
import { initPlanTools } from "./plan-tools.js";
import { showTrueWorld } from "./true-world.js";

const RESETS_THE_DRIVE = ["drive_fault", "device_unplugged"];
const TOE_RADIUS = 0.04; // metres: the tip of a shoe
const TOE_REACH = 0.03; // metres beyond the outline
const TOE_ASIDE = 0.1; // metres from the chair's middle, as a foot rests
const KICK_DEGREES = 5;

/** @type {Record<string, string>} */
const STATUSES = {
  locating: "Finding where it is",
  ready: "Ready",
  planning: "Planning a route",
  starting: "About to move",
  driving: "Driving",
  waiting: "Waiting",
  paused: "Paused",
  stopping: "Stopping",
  fault: "Cannot drive",
};

/** @type {Record<string, string>} */
const STANDINGS = {
  waiting: "waiting for the rider.",
  seen: "the rider is looking at the way.",
  accepted: "the rider accepted.",
  declined: "the rider declined.",
  withdrawn: "withdrawn.",
  lapsed: "the rider did not answer.",
};

const dashboard = /** @type {HTMLElement} */ (document.querySelector(".dashboard"));
const planView = new PlanView(byId("plan"));
const showLearnt = followLearnt((learnt) => planView.showLearnt(learnt));
const scanPlacer = new ScanPlacer(planView.world, (view) => planView.magnify(view));
const alertList = new AlertList(showOutcome);
/** @type {Frame | null} */
let latest = null;
/** How far the chair reaches ahead of its axle. */
let front = 0;

/** @param {Frame} frame */
function describeTrip({ trip, last_trip: last, seconds_left: seconds }) {
  if (!trip) return last ? `Last trip, to ${last.place ?? "a spot"}: ${last.detail}` : "";
  const stop = trip.stops[trip.stops_reached];
  return `To ${stop ? (stop.place ?? "a spot") : "where it began"}${seconds ? `, ${Math.round(seconds)} s to go` : ""}`;
}

/** @param {Frame | null} frame */
function show(frame) {
  if (frame && frame.map_id !== latest?.map_id) loadMap();
  showLearnt(frame);
  latest = frame;
  dashboard.classList.toggle("offline", !frame);
  setText(byId("status"), frame ? STATUSES[frame.status] : "No connection to the chair");
  alertList.show(frame);
  scanPlacer.show(frame);
  if (!frame) return;
  dashboard.classList.toggle("simulated", frame.simulated);
  planView.showChair(frame);
  showHealth(frame);
  showProposal(frame);
  setText(byId("trip"), describeTrip(frame));
  setText(byId("watchers"), frame.watchers.length ? `The rider sees who is watching: ${frame.watchers.join(", ")}` : "");
  showList(byId("events"), frame.events.map((event) => html("li", event.consequence.startsWith("stop") ? "grave" : "", event.detail)));
  byId("reset").hidden = !frame.events.some((event) => event.latches || RESETS_THE_DRIVE.includes(event.code));
  byId("pause").toggleAttribute("disabled", !frame.trip || frame.status === "paused");
  byId("candidates").hidden = !frame.candidates.length;
  showList(byId("candidates"), frame.candidates.map((_, index) => button(`It is at ${index + 1}`, () => latest?.candidates[index] && showOutcome(api.setPose(latest.candidates[index])))));
}

/** @param {Frame} frame */
function showHealth({ speed, battery, uncertainty, cycle_seconds: cycle, sensors, rider_screens: screens, webhook }) {
  setText(byId("speed"), `${Math.abs(speed).toFixed(2)} m/s`);
  setText(byId("battery"), battery === null ? "–" : `${Math.round(100 * battery)} %`);
  setText(byId("doubt"), uncertainty === null ? "not known" : `± ${(100 * uncertainty).toFixed(1)} cm`);
  setText(byId("cycle"), cycle === null ? "–" : `${(1000 * cycle).toFixed(1)} ms`);
  const parts = sensors.map(({ name, fault }) => [name, fault?.split("_")[1]]);
  parts.push(["rider’s screen", screens ? undefined : "not open"]);
  if (webhook) parts.push(["webhook", webhook === "set" ? undefined : "failing"]);
  showList(byId("sensors"), parts.map(([name, fault]) => html("li", fault ? "grave" : "", fault ? `✕ ${name}: ${fault}` : `✓ ${name}`)));
  setText(byId("webhook"), !webhook ? "No webhook is set, so alerts show only on open pages." : webhook === "set" ? "They also go to the webhook." : `The webhook fails: ${webhook}.`);
}

/** @param {Frame} frame */
function showProposal({ proposal, trip, path, screen }) {
  const isOpen = Boolean(proposal && ["waiting", "seen"].includes(proposal.standing));
  setText(byId("proposal"), proposal ? `${proposal.place ?? "A spot"}, suggested by ${proposal.by}: ${isOpen && screen.name === "resting" ? "the rider is resting, and does not see it." : STANDINGS[proposal.standing]}` : "The chair moves only if the rider accepts.");
  byId("withdraw").hidden = !isOpen;
  byId("propose").hidden = isOpen || byId("place").hidden;
  planView.showRoute(path, trip?.stops[trip.stops_reached] ?? (proposal && isOpen ? proposal.goal : null), false);
}

async function loadMap() {
  try {
    const [plan, places] = await Promise.all([api.floorPlan(), api.places()]);
    planView.showPlan(plan, places);
    scanPlacer.showPlan(plan);
    if (latest?.simulated) showTrueWorld(planView, plan);
    front = Math.max(...plan.chair_outline.map(([x]) => x));
    byId("place").replaceChildren(...places.map(({ name }) => new Option(name, name)));
    byId("place").hidden = !places.length;
  } catch {
    latest = null;
  }
}

const ACTIONS = {
  stop: () => api.stop(),
  pause: api.pause,
  reset: api.reset,
  test: api.testAlerts,
  propose: () => api.propose({ place: inputById("place").value }),
  withdraw: api.withdraw,
  resume: api.resume,
  go: () => api.go({ place: inputById("place").value }),
  inject: () => api.play({ faults: [{ kind: inputById("fault").value }] }),
  carer: () => api.play({ companions: [{ side: inputById("side").value }] }),
  toe: () => api.play({ overhangs: [{ at: [front + TOE_REACH - TOE_RADIUS, -TOE_ASIDE], radius: TOE_RADIUS }] }),
  kick: () => api.play({ kicks: [{ degrees: KICK_DEGREES }] }),
  clear: api.clearWorld,
};
for (const [id, action] of Object.entries(ACTIONS)) document.getElementById(id)?.addEventListener("click", () => showOutcome(action()));

initPlanTools(planView);
// The dashboard sends heartbeats only to a simulated chair. A real one needs them from its rider.
sendHeartbeats(() => Boolean(latest?.simulated) && dashboard.classList.contains("riding"));
subscribeToFrames(show, "?dashboard");
