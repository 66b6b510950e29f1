/** @import {Frame} from "../api-types.js" */

import { byId, setText } from "../dom.js";
import { RedrawThrottle } from "../redraw-throttle.js";
import { subscribeToFrames } from "../stream.js";
import { initAutoEdits } from "./auto-edits.js";
import { Draft } from "./draft.js";
import { initDrawingTools } from "./drawing-tools.js";
import { EditorCanvas } from "./editor-canvas.js";
import { FloorVersions } from "./floor-versions.js";
import { initImportDialog } from "./import-dialog.js";
import { initInspector } from "./inspector.js";
import { initLearntReview } from "./learnt-review.js";
import { initMappingDrive } from "./mapping-drive.js";
import { initReachabilityCheck } from "./reachability-check.js";
import { setupApi } from "./setup-api.js";
import { runExclusive, showToast } from "./toast.js";

const draft = new Draft();
const canvas = new EditorCanvas(byId("plan"), draft);
const floorVersions = new FloorVersions(canvas, draft);
/** @type {number | null} */
let mapInUse = null;

const showImporter = initImportDialog(async ([first, ...others]) => {
  await floorVersions.open(first);
  if (others.length) showToast(`Imported ${others.length + 1} floors. Choose among them under “Floor”.`);
});
const showMapping = initMappingDrive(canvas, async (map, warnings) => {
  await floorVersions.open(map);
  /** @type {HTMLElement} */ (document.querySelector("[value=keep_out]")).click();
  showToast(["The map is made.", ...warnings, "A laser sees neither stairs nor glass: drag a keep-out box over each now. Then add places."].join(" "));
});

const showLearnt = initLearntReview(canvas, draft, floorVersions, initReachabilityCheck(canvas, draft));
const redrawThrottle = new RedrawThrottle();

/** @param {Frame | null} frame */
function show(frame) {
  if (frame && frame.map_id !== mapInUse) floorVersions.refresh().catch(() => (mapInUse = null));
  mapInUse = frame?.map_id ?? null;
  showMapping(frame);
  showLearnt(frame);
  if (!frame || (!frame.mapping && redrawThrottle.isDue(frame))) canvas.showChair(frame, frame?.localized && floorVersions.isOnThisFloor ? frame.pose : null);
  canvas.scanPlacer.show(floorVersions.isOnThisFloor && draft.map ? frame : null);
  const isLost = frame?.status === "locating" && !frame.mapping && floorVersions.isOnThisFloor;
  setText(byId("whereabouts"), !frame ? "No connection to the chair" : isLost ? "The chair is not sure where it is." : "");
}

/** @param {KeyboardEvent} event */
function handleShortcut(event) {
  if (event.target instanceof Element && event.target.matches("input:not([type=radio], [type=checkbox]), select, dialog *")) return;
  if (document.body.ariaBusy === "true" || !byId("mapping").hidden) return;
  const key = `${event.ctrlKey || event.metaKey ? "^" : ""}${event.key.toLowerCase()}`;
  if (key === "^z" || key === "^y") draft.stepHistory(key === "^y" || event.shiftKey ? 1 : -1);
  if (key === "delete" || key === "backspace") draft.remove();
  if (key === "escape") draft.select(null);
}

const ACTIONS = {
  import: () => floorVersions.confirmLeave() && showImporter(),
  map: () => floorVersions.confirmLeave() && runExclusive(setupApi.beginMapping),
  undo: () => draft.stepHistory(-1),
  redo: () => draft.stepHistory(1),
  "zoom-in": () => canvas.view.zoom(1.5),
  "zoom-out": () => canvas.view.zoom(1 / 1.5),
  fit: () => canvas.view.fit(),
};
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = () => void action();

initDrawingTools(canvas, draft, () => floorVersions.isOnThisFloor);
initInspector(draft);
initAutoEdits(draft);
addEventListener("keydown", handleShortcut);
addEventListener("beforeunload", (event) => floorVersions.guardChanges(event));
subscribeToFrames(show);
