/**
 * Shows a carer what the chair has learnt, on the plan and in words, to be kept or discarded.
 *
 * @import {Frame, Learnt, SeenThroughThing} from "../api-types.js"
 * @import {Draft} from "./draft.js"
 * @import {EditorCanvas} from "./editor-canvas.js"
 * @import {FloorVersions} from "./floor-versions.js"
 */

import { button, byId, html, svg } from "../dom.js";
import { followLearnt } from "../learnt-feed.js";
import { boundingBox, pointList } from "../svg-geometry.js";
import { describeDoor, describeFurniture, describeGone, describeSeenThrough, describeStretch } from "./learnt-words.js";
import { setupApi } from "./setup-api.js";
import { runExclusive, showToast } from "./toast.js";

const SHOWN_ROUND = 1.5; // metres of the plan round a change that is shown

/** @param {string} kind @param {number[][]} corners */
const outline = (kind, corners) => svg("polygon", { class: `change ${kind}`, points: pointList(corners) });

/**
 * @param {EditorCanvas} canvas
 * @param {Draft} draft
 * @param {FloorVersions} floorVersions
 * @param {() => Promise<void>} check Checks the open map for this chair.
 * @returns {(frame: Frame | null) => void}
 */
export function initLearntReview(canvas, draft, floorVersions, check) {
  /** @type {Learnt | null} */
  let latest = null;
  let drawn = "";

  /** @param {SeenThroughThing} thing */
  function isErased({ strokes: [first] }) {
    return draft.edit.strokes.some(({ points }) => String(points) === String(first.points));
  }

  /** @param {number[][]} corners */
  function zoomTo(corners) {
    const { x, y, width, height } = boundingBox(corners);
    canvas.view.zoomTo({ x: x + width / 2, y: y + height / 2 }, Math.max(width, height) / 2 + SHOWN_ROUND);
    byId("plan").scrollIntoView({ block: "nearest" });
  }

  /** @param {string} kind @param {string} text @param {number[][]} corners @param {HTMLElement[]} actions */
  function item(kind, text, corners, ...actions) {
    const show = corners.length ? [button("Show", () => zoomTo(corners))] : [];
    return html("li", "", html("span", `swatch ${kind}`), html("div", "", html("span", "", text), ...show, ...actions));
  }

  /** @param {SeenThroughThing} thing */
  function seenThroughItem(thing) {
    const erase = button("It has gone: erase it", () => {
      draft.change({ strokes: [...draft.edit.strokes, ...thing.strokes] });
      zoomTo(thing.corners);
      showToast("Erased. The chair will drive there once you press “Save and use”. Undo brings it back.");
    });
    return item("seen-through", describeSeenThrough(thing), thing.corners, erase);
  }

  function draw() {
    const learnt = latest?.map_id === draft.map?.id ? latest : null;
    const seenThrough = learnt?.seen_through.filter((thing) => !isErased(thing)) ?? [];
    const wanted = JSON.stringify(learnt && { ...learnt, seen_through: seenThrough });
    if (wanted === drawn) return;
    drawn = wanted;
    byId("learnt").hidden = byId("to-learnt").hidden = !learnt?.can_be_kept && !seenThrough.length;
    if (!learnt) return canvas.learnt.replaceChildren();
    const { furniture, gone, doors, stretch } = learnt;
    canvas.learnt.replaceChildren(
      ...furniture.map(({ corners }) => outline("new", corners)),
      ...gone.map(({ corners }) => outline("gone", corners)),
      ...seenThrough.map(({ corners }) => outline("seen-through", corners)),
      ...doors.map(({ measured }) => outline("door", measured)),
    );
    byId("changes").replaceChildren(
      ...(furniture.length ? [item("new", describeFurniture(furniture), furniture.flatMap(({ corners }) => corners))] : []),
      ...gone.map((thing) => item("gone", describeGone(thing), thing.corners)),
      ...doors.map((door) => item("door", describeDoor(door), door.measured)),
      ...(stretch ? [item("stretch", describeStretch(stretch), [])] : []),
    );
    byId("seen-through").replaceChildren(...seenThrough.map(seenThroughItem));
    byId("to-check").hidden = !seenThrough.length;
    byId("keep").hidden = byId("about-keeping").hidden = !learnt.can_be_kept;
  }

  async function keep() {
    if (draft.canUndo) return showToast("First press “Save and use”, or undo your changes. What the chair has learnt stays.");
    if (floorVersions.isOutdated && !confirm("This floor has a newer version, which the chair does not use. Keep builds on the one in use, without those changes. Go on?")) return;
    const kept = await setupApi.keepLearnt();
    await floorVersions.open(kept);
    await floorVersions.refresh();
    await check();
    const problems = byId("findings").querySelector(".grave") ? " But the check below has found a problem." : "";
    showToast(`Kept as version ${kept.version}, which the chair now uses.${problems} To go back, choose the earlier version.`);
  }

  byId("keep").onclick = () => runExclusive(keep);
  byId("forget").onclick = () =>
    confirm("Discard all that the chair has learnt about this floor? The plan stays as it is, and the chair begins to learn again.") && runExclusive(setupApi.discardLearnt);
  draft.addEventListener("change", draw);
  return followLearnt((learnt) => {
    latest = learnt;
    draw();
  });
}
