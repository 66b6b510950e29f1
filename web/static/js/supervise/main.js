/** @import {Frame} from "../api.js" */

import { api } from "../api.js";
import { byId, field, html, setText, showList } from "../dom.js";
import { PlanView } from "../plan-view.js";
import { followChair, sendHeartbeats } from "../stream.js";
import { offerTools } from "./tools.js";

const RESETS_THE_DRIVE = ["drive_fault", "device_unplugged"];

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

const planView = new PlanView(byId("plan"));
/** @type {Frame | null} */
let latest = null;

/**
 * @param {Promise<unknown>} action
 * @param {string} [hint] Shown unless the action is refused.
 */
async function report(action, hint = "") {
  const refusal = await action.then(() => null, (error) => error.message);
  setText(byId("hint"), refusal ?? hint);
  byId("hint").classList.toggle("warning", Boolean(refusal));
}

/** @param {Frame} frame */
function describeTrip({ trip, last_trip: last, seconds_left: seconds }) {
  if (!trip) return last ? `Last trip, to ${last.place ?? "a spot"}: ${last.message}` : "";
  const stop = trip.stops[trip.stops_reached];
  return `To ${stop ? (stop.place ?? "a spot") : "where it began"}${seconds ? `, ${Math.round(seconds)} s to go` : ""}`;
}

/** @param {Frame | null} frame */
function show(frame) {
  if (frame && frame.map_id !== latest?.map_id) loadMap();
  latest = frame;
  const dashboard = document.querySelector(".dashboard");
  dashboard?.classList.toggle("offline", !frame);
  setText(byId("status"), frame ? STATUSES[frame.status] : "No connection to the chair");
  if (!frame) return;
  dashboard?.classList.toggle("simulated", frame.simulated);
  planView.showChair(frame);
  planView.showRoute(frame.path, frame.trip?.stops[frame.trip.stops_reached] ?? null, false);
  setText(byId("trip"), describeTrip(frame));
  setText(byId("speed"), `${Math.abs(frame.speed).toFixed(2)} m/s`);
  setText(byId("battery"), frame.battery === null ? "–" : `${Math.round(100 * frame.battery)} %`);
  setText(byId("doubt"), frame.uncertainty === null ? "not known" : `± ${(100 * frame.uncertainty).toFixed(1)} cm`);
  setText(byId("cycle"), frame.cycle_seconds === null ? "–" : `${(1000 * frame.cycle_seconds).toFixed(1)} ms`);
  showList(byId("events"), frame.events.map((event) => html("li", event.consequence.startsWith("stop") ? "grave" : "", event.detail)));
  showHelp(frame.help);
  byId("reset").hidden = !frame.events.some((event) => event.latches || RESETS_THE_DRIVE.includes(event.code));
  byId("pause").toggleAttribute("disabled", !frame.trip || frame.status === "paused");
  byId("candidates").hidden = !frame.candidates.length;
  showList(byId("candidates"), frame.candidates.map((_, index) => candidateButton(index)));
}

/** @param {Frame["help"]} call */
function showHelp(call) {
  byId("help").hidden = !call;
  byId("coming").hidden = Boolean(call?.seen);
  document.title = call && !call.seen ? "Help is needed" : "Gazeway dashboard";
  if (call) setText(byId("called"), `The rider called for help at ${new Date(call.called_at).toLocaleTimeString()}`);
}

/** @param {number} index */
function candidateButton(index) {
  const button = html("button", "", `It is at ${index + 1}`);
  button.onclick = () => latest?.candidates[index] && report(api.setPose(latest.candidates[index]));
  return button;
}

async function loadMap() {
  try {
    const [plan, places] = await Promise.all([api.floorPlan(), api.places()]);
    planView.showPlan(plan, places);
    byId("place").replaceChildren(...places.map(({ name }) => new Option(name, name)));
    for (const id of ["place", "go"]) byId(id).hidden = !places.length;
  } catch {
    latest = null;
  }
}

const ACTIONS = {
  stop: () => api.stop(),
  coming: api.answerHelp,
  helped: api.endHelp,
  pause: api.pause,
  reset: api.reset,
  resume: api.resume,
  go: () => api.go({ place: field("place").value }),
  inject: () => api.play({ faults: [{ kind: field("fault").value }] }),
  clear: api.clearWorld,
};
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = () => report(action());

offerTools(planView, report);
// Only a simulated chair may move on the word of someone who is not riding it.
sendHeartbeats(() => Boolean(latest?.simulated));
followChair(show, "?dashboard");
