/**
 * Replays a past trip on the plan.
 *
 * @import {PastTrip} from "./main.js"
 * @import {PlanView} from "../plan-view.js"
 */

import { byId, inputById, setText, svg } from "../dom.js";
import { pointList } from "../svg-geometry.js";

const LONGEST_STEP_SECONDS = 0.6; // between two points of a moving chair; a longer gap was a wait

/** @param {number} seconds */
export const formatDuration = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** @param {number[][]} track Rows of t, x, y and theta. @param {number} t */
function poseAt(track, t) {
  const next = track.findIndex(([time]) => time > t);
  const [before, after] = next < 0 ? [track[track.length - 1], track[track.length - 1]] : [track[Math.max(next - 1, 0)], track[next]];
  const span = Math.min(after[0] - before[0], LONGEST_STEP_SECONDS);
  const share = span > 0 ? Math.max(0, 1 - (after[0] - t) / span) : 0;
  const turn = Math.atan2(Math.sin(after[3] - before[3]), Math.cos(after[3] - before[3]));
  return { x: before[1] + share * (after[1] - before[1]), y: before[2] + share * (after[2] - before[2]), theta: before[3] + share * turn };
}

export class TripPlayer {
  /** @type {PastTrip | null} */
  #trip = null;
  #driven = svg("polyline", { class: "route driven" });
  #playing = 0;
  #planView;

  /** @param {PlanView} planView */
  constructor(planView) {
    this.#planView = planView;
    planView.world.children[0].after(this.#driven);
    inputById("time").oninput = () => this.seek(inputById("time").valueAsNumber);
    byId("play").onclick = () => (this.#playing ? this.#pause() : this.#play());
  }

  /** @param {PastTrip | null} trip */
  open(trip) {
    this.#trip = trip;
    byId("player").hidden = !trip?.track.length;
    inputById("time").max = String(trip?.seconds ?? 0);
    this.#planView.showRoute(trip?.route ?? [], trip?.goal ?? null, true);
    this.seek(trip?.seconds ?? 0);
  }

  /** @param {number} t */
  seek(t) {
    this.#pause();
    this.#show(t);
  }

  /** @param {number} t */
  #show(t) {
    const { track = [], events = [], seconds = 0 } = this.#trip ?? {};
    const pose = track.length ? poseAt(track, t) : null;
    inputById("time").valueAsNumber = t;
    inputById("time").ariaValueText = formatDuration(t);
    this.#planView.showPose(pose);
    this.#driven.setAttribute("points", pointList(pose ? [...track.filter(([time]) => time <= t).map(([, x, y]) => [x, y]), [pose.x, pose.y]] : []));
    setText(byId("clock"), `${formatDuration(t)} of ${formatDuration(seconds ?? 0)}`);
    setText(byId("hint"), events.filter((event) => event.t <= t + 0.01 && t <= event.t + Math.max(event.seconds, 1)).map(({ detail }) => detail).join(" "));
  }

  #play() {
    const end = Number(inputById("time").max);
    const began = performance.now() - (inputById("time").valueAsNumber < end - 0.01 ? 1000 * inputById("time").valueAsNumber : 0);
    const step = () => {
      const t = (performance.now() - began) / 1000;
      if (t >= end) return this.seek(end);
      this.#show(t);
      this.#playing = requestAnimationFrame(step);
    };
    setText(byId("play"), "Pause");
    step();
  }

  #pause() {
    cancelAnimationFrame(this.#playing);
    this.#playing = 0;
    setText(byId("play"), "Play");
  }
}
