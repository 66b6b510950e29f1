/**
 * @import {Frame} from "../api-types.js"
 * @import {StoredMap} from "./setup-api.js"
 * @import {EditorCanvas} from "./editor-canvas.js"
 */

import { byId, html, inputById, setText, showList } from "../dom.js";
import { initDrivePad } from "./drive-pad.js";
import { setupApi } from "./setup-api.js";
import { runExclusive } from "./toast.js";

/** @param {string} warning */
const sentence = (warning) => `${warning[0].toUpperCase()}${warning.slice(1)}.`;

/**
 * @param {EditorCanvas} canvas
 * @param {(map: StoredMap, warnings: string[]) => Promise<void>} onFinish
 * @returns {(frame: Frame | null) => void} To be called with each frame.
 */
export function initMappingDrive(canvas, onFinish) {
  const releasePad = initDrivePad();
  let [serial, isFetching] = [-1, false];
  /** @type {number[] | null} */
  let fitted = null;

  /** @param {boolean} isMapping */
  function switchTo(isMapping) {
    [serial, fitted] = [-1, null];
    byId("mapping").hidden = !isMapping;
    document.querySelector(".dashboard")?.classList.toggle("is-mapping", isMapping);
    byId("hint").hidden = isMapping;
    releasePad();
    if (isMapping) canvas.showPartialMap(null);
    else canvas.showMap(true);
  }

  async function fetchPartialMap() {
    isFetching = true;
    const partialMap = await setupApi.partialMap().catch(() => null);
    isFetching = false;
    if (!partialMap || byId("mapping").hidden) return;
    canvas.showPartialMap(partialMap);
    setText(byId("mapped"), partialMap.bounds ? `${Math.round(partialMap.floor_m2)} m² of floor so far.` : "Getting ready…");
    const outgrows = partialMap.bounds?.some((value, index) => !fitted || (index < 2 ? value < fitted[index] : value > fitted[index]));
    if (partialMap.bounds && outgrows) canvas.view.fit((fitted = partialMap.bounds.map((value, index) => value + (index < 2 ? -0.5 : 0.5))));
  }

  byId("finish").onclick = () => runExclusive(async () => {
    const map = await setupApi.finishMapping(inputById("mapped-name").value.trim() || "Home");
    await onFinish(map, map.warnings.map(sentence));
  });
  byId("discard").onclick = () => confirm("Discard all that this drive has mapped?") && runExclusive(setupApi.discardMapping);

  return (frame) => {
    if (!frame) return releasePad();
    const { mapping } = frame;
    if (byId("mapping").hidden === Boolean(mapping)) switchTo(Boolean(mapping));
    if (!mapping) return;
    canvas.showChair(frame, mapping.pose);
    const events = frame.events.filter(({ code, consequence }) => consequence !== "none" && code !== "which_place");
    showList(byId("events"), [mapping.problem, ...mapping.warnings.map(sentence), ...events.map(({ detail }) => detail)].filter(Boolean).map((text) => html("li", "grave", text)));
    if (mapping.serial !== serial && !isFetching) {
      serial = mapping.serial;
      fetchPartialMap();
    }
  };
}
