/**
 * The rider's page. The server says which screen it is on; this draws it and takes gaze, click and switch input.
 *
 * @import {Choice, Frame, Screen, Settings} from "../api-types.js"
 * @import {Point} from "./gaze-input.js"
 */

import { api, CLIENT_ID } from "../api.js";
import { byId, setText } from "../dom.js";
import { icon } from "../icons.js";
import { followLearnt } from "../learnt-feed.js";
import { PlanView } from "../plan-view.js";
import { sendHeartbeats, subscribeToFrames } from "../stream.js";
import { AccuracyTest } from "./accuracy-test.js";
import { AudioFeedback } from "./audio-feedback.js";
import { DwellSelector } from "./dwell-selection.js";
import { GazeInput } from "./gaze-input.js";
import { ScreenView } from "./screen-view.js";
import { isScanning, SwitchScanner } from "./switch-scanning.js";
import { say } from "./translations.js";

/** @type {Screen} */
const OFFLINE = {
  name: "offline", id: "offline", headline: say("offline"), detail: say("reconnecting"), is_warning: true,
  choices: [], view: null, path: [], goal: null,
};

const planView = new PlanView(byId("plan"));
const showLearnt = followLearnt((learnt) => planView.showLearnt(learnt));
const gazeInput = new GazeInput();
const dwellSelector = new DwellSelector(gazeInput, byId("ring"));
const switchScanner = new SwitchScanner(stop);
const screenView = new ScreenView(planView, pick);
const accuracyTest = new AccuracyTest(gazeInput);
const audioFeedback = new AudioFeedback();

/** @type {Frame | null} */
let frame = null;
/** @type {Settings | undefined} The last that were received. */
let settings;

/** @param {string} [reason] */
function stop(reason) {
  api.stop(reason).catch(() => {});
}

/** @param {Choice | null} choice @param {Point | null} spot */
function pick(choice, spot) {
  if (!choice || !frame) return render();
  // The slow dwell or the press on a nudge is its confirmation. A refusal means that the screen has moved on.
  api.pick({ id: choice.id, screen: frame.screen.id, confidence: 1, confirmed: true, ...spot }).catch(() => {});
}

function hasLostEyes() {
  return gazeInput.isTracked && performance.now() - gazeInput.seenAt > 1000 * (settings?.eyes_lost_seconds ?? 0);
}

/** @param {Frame | null} next */
function receive(next) {
  if (next && next.map_id !== frame?.map_id) loadMap();
  showLearnt(next);
  frame = next;
  settings = next?.settings ?? settings;
  gazeInput.isTracked = settings?.input === "tracker" || (settings?.input === "tracker_click" && gazeInput.wasStreaming);
  gazeInput.feed(next?.gaze ?? null);
  if (next?.is_moving && hasLostEyes() && document.visibilityState === "visible") stop("eyes_lost");
  if (next) planView.showChair(next);
  render();
}

function render() {
  const screen = accuracyTest.apply(frame?.screen ?? OFFLINE);
  setText(byId("headline"), screen.headline);
  setText(byId("detail"), screen.detail);
  byId("message").classList.toggle("warning", screen.is_warning);
  byId("rider").dataset.screen = screen.name;
  byId("for-carers").hidden = !["home", "fault", "locating", "which_place"].includes(screen.name);
  if (!settings) return;
  showAside();
  applyDisplaySettings(settings);
  const nextStop = frame?.trip?.stops[frame.trip.stops_reached] ?? null;
  if (screen.goal || !frame?.trip) planView.showRoute(screen.path, screen.goal, true);
  else planView.showRoute(frame.path, nextStop, false);
  planView.magnify(screen.view);

  const stopMs = settings.input === "click" ? Infinity : 1000 * settings.stop_seconds;
  const targets = [...screenView.show(frame?.is_moving && isScanning(settings) ? { ...screen, choices: [] } : screen, settings), { key: "stop", element: byId("stop"), dwellMs: stopMs, isStop: true, choose: () => stop() }];
  dwellSelector.setTargets(targets);
  switchScanner.setTargets(targets, settings, frame?.is_moving ?? true);
  audioFeedback.update(frame, screen, settings.sound);
}

function showAside() {
  const [help, picked] = [frame?.help, frame?.last_pick?.client === CLIENT_ID ? null : frame?.last_pick];
  const isSentOn = frame?.alerts.some((alert) => alert.code === "help" && Date.parse(alert.delivered_at ?? "") >= Date.parse(alert.raised_at));
  const ofHelp = help && say(help.seen ? "help_coming" : frame?.dashboards || isSentOn ? "help_called" : "help_unwatched");
  setText(byId("aside"), picked ? say("picked", { name: picked.label }) : ofHelp || say("rest_eyes"));
  byId("aside").className = `aside ${picked ? "picked" : help ? "help" : ""}`;
  byId("watchers").hidden = !frame?.watchers.length;
  setText(byId("watchers"), say("watching", { names: frame?.watchers.join(", ") ?? "" }));
}

/** @param {Settings} settings */
function applyDisplaySettings({ colours, target_size, show_particles, show_scan }) {
  document.documentElement.dataset.colours = colours;
  byId("rider").dataset.size = target_size;
  byId("plan").classList.toggle("no-particles", !show_particles);
  byId("plan").classList.toggle("no-scan", !show_scan);
  if (frame) byId("simulated").hidden = !frame.simulated;
}

async function loadMap() {
  try {
    planView.showPlan(...(await Promise.all([api.floorPlan(), api.places()])));
  } catch {
    frame = null;
  }
}

byId("stop").prepend(icon("stop"));
byId("stop").addEventListener("pointerdown", () => stop());
byId("stop").addEventListener("click", () => stop());
byId("for-carers").addEventListener("click", () => sessionStorage.setItem("from-rider", settings?.input ?? "click"));
if (sessionStorage.getItem("from-rider")) api.signOut().catch(() => {});
sessionStorage.removeItem("from-rider");
sendHeartbeats(() => Boolean(frame) && !hasLostEyes());
api.resetMenu().catch(() => {}).finally(() => subscribeToFrames(receive, "?rider"));
