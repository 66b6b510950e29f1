/**
 * @import {Frame} from "../api.js"
 * @import {StoredMap} from "./requests.js"
 * @import {Sheet} from "./sheet.js"
 */

import { byId, field, html, setText, showList } from "../dom.js";
import { attempt } from "./notices.js";
import { offerPad } from "./pad.js";
import { requests } from "./requests.js";

/**
 * @param {Sheet} sheet
 * @param {(map: StoredMap) => Promise<void>} onFinish
 * @returns {(frame: Frame | null) => void} To be called with each frame.
 */
export function offerMapping(sheet, onFinish) {
  const releasePad = offerPad();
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
    if (isMapping) sheet.showSketch(null);
    else sheet.showMap(true);
  }

  async function fetchSketch() {
    isFetching = true;
    const sketch = await requests.sketch().catch(() => null);
    isFetching = false;
    if (!sketch || byId("mapping").hidden) return;
    sheet.showSketch(sketch);
    setText(byId("mapped"), sketch.bounds ? `${Math.round(sketch.floor_m2)} m² of floor so far.` : "Getting ready…");
    const outgrows = sketch.bounds?.some((value, index) => !fitted || (index < 2 ? value < fitted[index] : value > fitted[index]));
    if (sketch.bounds && outgrows) sheet.view.fit((fitted = sketch.bounds.map((value, index) => value + (index < 2 ? -0.5 : 0.5))));
  }

  byId("finish").onclick = () => attempt(async () => onFinish(await requests.finishMapping(field("mapped-name").value.trim() || "Home")));
  byId("discard").onclick = () => confirm("Discard all that this drive has mapped?") && attempt(requests.discardMapping);

  return (frame) => {
    if (!frame) return releasePad();
    const { mapping } = frame;
    if (byId("mapping").hidden === Boolean(mapping)) switchTo(Boolean(mapping));
    if (!mapping) return;
    sheet.showChair(frame, mapping.pose);
    const events = frame.events.filter(({ code, consequence }) => consequence !== "none" && code !== "which_place");
    showList(byId("events"), [mapping.problem, ...events.map(({ detail }) => detail)].filter(Boolean).map((text) => html("li", "grave", text)));
    if (mapping.serial !== serial && !isFetching) {
      serial = mapping.serial;
      fetchSketch();
    }
  };
}
