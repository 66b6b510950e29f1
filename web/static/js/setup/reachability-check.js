/**
 * Has the server check what the chair can reach on the draft, and lists the findings.
 *
 * @import {Draft} from "./draft.js"
 * @import {Edit, Finding} from "./setup-api.js"
 * @import {EditorCanvas} from "./editor-canvas.js"
 */

import { byId, html, setText } from "../dom.js";
import { setupApi } from "./setup-api.js";
import { runExclusive } from "./toast.js";

/** @param {EditorCanvas} canvas @param {Draft} draft */
export function initReachabilityCheck(canvas, draft) {
  const id = () => draft.map?.id ?? 0;
  /** @type {Edit | null} */
  let checked = null;

  /** @param {Finding} finding */
  function itemFor(finding) {
    const [show, move] = [html("button", "", "Show"), html("button", "", "Move it to where it fits")];
    const { nearest } = finding;
    show.onclick = () => canvas.view.zoomTo(finding, 2.5);
    move.onclick = () => {
      const [x, y, theta] = (nearest ?? []).map((value) => Number(value.toFixed(3)));
      draft.change({ places: draft.edit.places.map((place) => (place.name === finding.place ? { ...place, x, y, theta } : place)) });
      runExclusive(check);
    };
    return html("li", finding.cuts_off ? "grave" : "", finding.message, show, ...(nearest ? [move] : []));
  }

  async function check() {
    setText(byId("verdict"), "Checking…");
    const found = await setupApi.check(id(), draft.edit).finally(() => setText(byId("verdict"), ""));
    checked = draft.edit;
    canvas.showCheck(found);
    setText(byId("verdict"), `${found.summary} Green is what it can reach.`);
    byId("findings").replaceChildren(...found.findings.map(itemFor));
  }

  draft.addEventListener("change", () => {
    if (draft.edit === checked) return;
    canvas.showCheck(null);
    setText(byId("verdict"), "");
    byId("findings").replaceChildren();
  });
  byId("check").onclick = () => runExclusive(check);
  return check;
}
