/**
 * @import {Alert, Trip} from "../api-types.js"
 * @typedef {{t: number, seconds: number, detail: string}} TripEvent
 * @typedef {{map_id: number, started_at: string, metres: number | null, seconds: number | null, ordered_by: string | null, recording: string | null}} Facts
 * @typedef {{least_clearance: number | null, peak_acceleration: number | null, rms_acceleration: number | null}} Figures
 * @typedef {Trip & Facts & Figures & {track: number[][], route: number[][], events: TripEvent[]}} PastTrip
 * @typedef {{x: number, y: number, count: number, seconds: number, detail: string}} Snag
 */

import { api, request } from "../api.js";
import { button, byId, formatTime, html, inputById, setText, showOutcome, svg } from "../dom.js";
import { PlanView } from "../plan-view.js";
import { formatDuration, TripPlayer } from "./trip-player.js";

const PAGE = 30;
const LISTED_SNAGS = 8;
/** The upper limit of RMS acceleration in m/s², and its label. @type {[number, string][]} */
const COMFORT = [[0.315, "smooth"], [0.63, "a little rough"], [Infinity, "rough"]];

const planView = new PlanView(byId("plan"));
const player = new TripPlayer(planView);
const marks = planView.world.appendChild(svg("g", { class: "snags" }));
/** @type {PastTrip[]} */
let listed = [];
/** Request counters, so that a slow response cannot overwrite a newer one. */
const requestCounts = { list: 0, plan: 0 };

/** @param {boolean} isMore */
async function listTrips(isMore) {
  const [query, number] = [new URLSearchParams({ limit: String(PAGE), cut_short: String(inputById("cut-short").checked) }), ++requestCounts.list];
  if (inputById("until").value) query.set("until", new Date(`${inputById("until").value}T23:59:59.999`).toISOString());
  if (isMore) query.set("after", listed[listed.length - 1].id);
  const page = await request("GET", `trips?${query}`);
  if (number !== requestCounts.list) return;
  listed = isMore ? [...listed, ...page] : page;
  byId("trips").replaceChildren(...listed.map(tripEntry));
  byId("no-trips").hidden = listed.length > 0;
  byId("older").hidden = page.length < PAGE;
}

/** @param {PastTrip} trip */
function tripEntry({ id, place, started_at, outcome }) {
  const entry = button(`${formatTime(started_at)}, to ${place ?? "a spot"}`, () => openTrip(id).catch(showError));
  entry.append(html("span", outcome === "arrived" ? "outcome" : "outcome grave", outcome?.replaceAll("_", " ") ?? "under way"));
  return html("li", "", entry);
}

/** @param {string} id */
async function openTrip(id) {
  const number = ++requestCounts.plan;
  /** @type {PastTrip} */
  const trip = await request("GET", `trips/${id}`);
  const plan = await request("GET", `maps/${trip.map_id}`);
  if (number !== requestCounts.plan) return;
  planView.showPlan(plan, plan.places);
  marks.replaceChildren();
  player.open(trip);
  setText(byId("trip-title"), `To ${trip.stops.map(({ place }) => place ?? "a spot").join(", then ")}${trip.and_back ? ", and back" : ""}`);
  setText(byId("trip-outcome"), `${formatTime(trip.started_at)}. ${trip.detail ?? "It is under way."}`);
  byId("trip-figures").replaceChildren(...Object.entries(figuresOf(trip)).map(([name, value]) => html("div", "", html("dt", "", name), html("dd", "", value ?? "–"))));
  byId("trip-events").replaceChildren(...trip.events.map(({ t, seconds, detail }) => html("li", "", button(`${formatDuration(t)} ${detail}${seconds >= 1 ? ` (${Math.round(seconds)} s)` : ""}`, () => player.seek(t)))));
  const link = document.getElementById("recording");
  if (link) Object.assign(link, { href: `/api/v1/recordings/${trip.recording}`, hidden: !trip.recording });
  byId("trip").hidden = byId("show-snags").hidden = false;
  for (const part of ["trip", "plan"]) byId(part).scrollIntoView({ block: "nearest" });
}

/** @param {PastTrip} trip */
function figuresOf({ metres, seconds, least_clearance: gap, rms_acceleration: rms, peak_acceleration: peak, ordered_by }) {
  return {
    "Length": metres === null ? null : `${metres.toFixed(1)} m in ${formatDuration(seconds ?? 0)}`,
    "Least clearance": gap === null ? null : `${Math.round(100 * gap)} cm${gap >= 1 ? " or more" : ""}`,
    "Comfort": rms === null ? null : `${COMFORT.find(([most]) => rms < most)?.[1]}, ${peak?.toFixed(2)} m/s² at most`,
    "Ordered by": ordered_by,
  };
}

async function showSnags() {
  const number = ++requestCounts.plan;
  /** @type {[Snag[], any, any]} */
  const [snags, plan, places] = await Promise.all([request("GET", "snags"), api.floorPlan(), api.places()]);
  if (number !== requestCounts.plan) return;
  const size = (plan.bounds[2] - plan.bounds[0]) / 45;
  planView.showPlan(plan, places);
  player.open(null);
  marks.replaceChildren(...snags.map(({ x, y, count }, index) => svg("g", { transform: `translate(${x} ${y}) scale(${size / 12} ${-size / 12})` },
    svg("circle", { r: 12 * (0.6 + Math.sqrt(count / snags[0].count)) }), svg("text", {}, index < LISTED_SNAGS ? String(index + 1) : ""))));
  byId("snags").replaceChildren(...snags.slice(0, LISTED_SNAGS).map(({ count, seconds, detail }) =>
    html("li", "", `${count === 1 ? "One trip" : `${count} trips`}${seconds ? `, ${Math.round(seconds)} s in all` : ""}. ${detail}`)));
  byId("no-snags").hidden = snags.length > 0;
  byId("trip").hidden = byId("show-snags").hidden = true;
}

async function listAlerts() {
  /** @type {Alert[]} */
  const alerts = await request("GET", "alerts?past=true&limit=20");
  const lines = alerts.map(({ raised_at, message, acknowledged_by }) => `${formatTime(raised_at)}: ${message} Acknowledged by ${acknowledged_by}.`);
  byId("past-alerts").replaceChildren(...(lines.length ? lines : ["None so far."]).map((line) => html("li", "", line)));
}

/** @param {Error} error */
const showError = (error) => showOutcome(Promise.reject(error));

byId("older").onclick = () => listTrips(true).catch(showError);
byId("show-snags").onclick = () => showSnags().catch(showError);
for (const id of ["until", "cut-short"]) byId(id).onchange = () => listTrips(false).catch(showError);
Promise.all([listTrips(false), showSnags(), listAlerts()]).catch(showError);
