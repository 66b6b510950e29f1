/**
 * @import {Destination, Frame, Refusal} from "../api.js"
 * @import {Actions, Proposal, Situation} from "./screens.js"
 */

import { api } from "../api.js";
import { byId } from "../dom.js";
import { icon } from "../icons.js";
import { PlanView } from "../plan-view.js";
import { followChair, sendHeartbeats } from "../stream.js";
import { words } from "../words.js";
import { Dwell } from "./dwell.js";
import { CHOOSE_MS, Panel } from "./panel.js";
import { screenFor } from "./screens.js";

const STOP_MS = 200;

const dwell = new Dwell(byId("ring"));
const panel = new Panel(dwell);
const planView = new PlanView(byId("plan"));

/** @type {Situation} */
const situation = { frame: null, wasConnected: false, places: [], page: 0, proposal: null, news: null };

/** @type {Actions} */
const actions = {
  propose,
  confirm,
  cancel: () => change({ proposal: null, news: null }),
  turnPage: () => change({ page: situation.page + 1 }),
};

/** @param {Partial<Situation>} changes */
function change(changes) {
  const { frame, proposal } = Object.assign(situation, changes);
  panel.show(screenFor(situation, actions));
  document.querySelector(".rider")?.classList.toggle("offline", !frame);
  if (frame?.trip) planView.showRoute(frame.path, frame.trip.goal, false);
  else planView.showRoute(proposal?.route?.path ?? [], proposal?.route?.goal ?? null, true);
}

/**
 * @param {Destination} destination
 * @param {string} name
 * @param {string} [whyNotExact]
 */
async function propose(destination, name, whyNotExact) {
  /** @type {Proposal} */
  const proposal = { destination, name, whyNotExact };
  change({ proposal, news: null });
  try {
    proposal.route = await api.preview(destination);
    change({});
  } catch (error) {
    refused(proposal, /** @type {Refusal} */ (error));
  }
}

async function confirm() {
  const { proposal } = situation;
  if (!proposal) return;
  proposal.isStarting = true;
  change({});
  await api.go(proposal.destination).catch((error) => refused(proposal, error));
}

/**
 * @param {Proposal} proposal
 * @param {Refusal} refusal
 */
function refused(proposal, refusal) {
  if (situation.proposal !== proposal) return;
  if (refusal.nearest && !proposal.whyNotExact) propose(refusal.nearest, words.thisSpot, refusal.message);
  else change({ proposal: null, news: { text: refusal.message, isWarning: true } });
}

function stop() {
  api.stop().catch(() => change({ frame: null }));
  change({ proposal: null });
}

/** @param {Frame | null} frame */
function receive(frame) {
  if (!frame) return change({ frame, proposal: null });
  const before = situation.frame;
  if (!before) loadMap();
  const ended = frame.last_trip;
  if (situation.wasConnected && ended?.message && ended.id !== before?.last_trip?.id) {
    const isWarning = !["arrived", "stopped"].includes(ended.outcome ?? "");
    Object.assign(situation, { proposal: null, news: { text: ended.message, isWarning } });
  }
  byId("simulated").hidden = !frame.simulated;
  planView.showChair(frame);
  change({ frame, wasConnected: true, ...(frame.trip && { proposal: null, news: null }) });
}

async function loadMap() {
  try {
    const [plan, places] = await Promise.all([api.floorPlan(), api.places()]);
    planView.showPlan(plan, places);
    change({ places });
  } catch {
    change({ frame: null });
  }
}

byId("plan").setAttribute("aria-label", words.floorPlan);
byId("simulated").textContent = words.simulated;
byId("stop").replaceChildren(icon("stop"), words.stop);
dwell.offer(byId("stop"), { dwellMs: STOP_MS, isAlwaysArmed: true, choose: stop });
dwell.offer(byId("plan"), {
  dwellMs: CHOOSE_MS,
  isSurface: true,
  takesDwell: () => Boolean(screenFor(situation, actions).planTakesDwell),
  choose: (point) => {
    if (situation.frame?.status === "ready") propose(planView.spotAt(point), words.thisSpot);
  },
});
document.addEventListener("keydown", (event) => event.key === "Escape" && stop());

sendHeartbeats(() => Boolean(situation.frame));
change({});
followChair(receive);
