/** @import {Frame} from "../api.js" */

import { byId, setText } from "../dom.js";
import { Calm } from "../plan-view.js";
import { followChair } from "../stream.js";
import { Draft } from "./draft.js";
import { Floors } from "./floors.js";
import { offerHelpers } from "./helpers.js";
import { offerImport } from "./importer.js";
import { offerInspector } from "./inspector.js";
import { offerMapping } from "./mapping.js";
import { attempt, notify } from "./notices.js";
import { requests } from "./requests.js";
import { Sheet } from "./sheet.js";
import { offerTools } from "./tools.js";

const draft = new Draft();
const sheet = new Sheet(byId("plan"), draft);
const floors = new Floors(sheet, draft);
/** @type {number | null} */
let mapInUse = null;

const showImporter = offerImport(async ([first, ...others]) => {
  await floors.open(first);
  if (others.length) notify(`Imported ${others.length + 1} floors. Choose among them under “Floor”.`);
});
const showMapping = offerMapping(sheet, async (map) => {
  await floors.open(map);
  /** @type {HTMLElement} */ (document.querySelector("[value=keep_out]")).click();
  notify("The map is made. A laser sees neither stairs nor glass: drag a keep-out box over each now. Then add places.");
});

const calm = new Calm();

/** @param {Frame | null} frame */
function show(frame) {
  if (frame && frame.map_id !== mapInUse) floors.refresh().catch(() => (mapInUse = null));
  mapInUse = frame?.map_id ?? null;
  showMapping(frame);
  if (!frame || (!frame.mapping && calm.isDue(frame))) sheet.showChair(frame, frame?.localized && floors.isOnThisFloor ? frame.pose : null);
  const isLost = frame?.status === "locating" && !frame.mapping && floors.isOnThisFloor;
  setText(byId("whereabouts"), !frame ? "No connection to the chair" : isLost ? "The chair is not sure where it is. Show it with “Chair is here”." : "");
}

/** @param {KeyboardEvent} event */
function obeyKey(event) {
  if (event.target instanceof Element && event.target.matches("input:not([type=radio], [type=checkbox]), select, dialog *")) return;
  if (document.body.ariaBusy === "true" || !byId("mapping").hidden) return;
  const key = `${event.ctrlKey || event.metaKey ? "^" : ""}${event.key.toLowerCase()}`;
  if (key === "^z" || key === "^y") draft.travel(key === "^y" || event.shiftKey ? 1 : -1);
  if (key === "delete" || key === "backspace") draft.remove();
  if (key === "escape") draft.choose(null);
}

const ACTIONS = {
  import: () => floors.mayLeave() && showImporter(),
  map: () => floors.mayLeave() && attempt(requests.beginMapping),
  undo: () => draft.travel(-1),
  redo: () => draft.travel(1),
  "zoom-in": () => sheet.view.zoom(1.5),
  "zoom-out": () => sheet.view.zoom(1 / 1.5),
  fit: () => sheet.view.fit(),
};
for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = () => void action();

offerTools(sheet, draft, () => floors.isOnThisFloor);
offerInspector(draft);
offerHelpers(sheet, draft);
addEventListener("keydown", obeyKey);
addEventListener("beforeunload", (event) => floors.guardChanges(event));
followChair(show);
