/**
 * What the server works out for a draft: lettering, rooms, marks from files, and the check.
 *
 * @import {Draft} from "./draft.js"
 * @import {Edit, Finding} from "./requests.js"
 * @import {Sheet} from "./sheet.js"
 */

import { byId, field, html, setText } from "../dom.js";
import { attempt, notify } from "./notices.js";
import { requests } from "./requests.js";

/** @param {Sheet} sheet @param {Draft} draft */
export function offerHelpers(sheet, draft) {
  const id = () => draft.map?.id ?? 0;
  /** @type {Edit | null} */
  let checked = null;

  async function eraseLettering() {
    const strokes = await requests.lettering(id(), draft.edit);
    if (strokes.length) draft.change({ strokes: [...draft.edit.strokes, ...strokes] });
    notify(strokes.length ? `Erased ${strokes.length} small marks. If one was a pillar or a leg of furniture, undo, or draw it again.` : "No small marks stand free on the floor.");
  }

  async function suggestRooms() {
    const rooms = await requests.rooms(id(), draft.edit);
    const places = rooms.map(({ area, spot: [x, y] }) => ({ name: area.name, x, y, theta: null, icon: "pin" }));
    if (rooms.length) draft.change({ areas: [...draft.edit.areas, ...rooms.map(({ area }) => area)], places: [...draft.edit.places, ...places] });
    notify(rooms.length ? `Added ${rooms.length} rooms, with a place in each. Click a place to name both.` : "No further rooms were found.");
  }

  async function readMarks() {
    const files = [...(field("marks-file").files ?? [])];
    field("marks-file").value = "";
    const { places, reflectors } = await requests.marks(files);
    const names = new Set(places?.map(({ name }) => name.toLowerCase()));
    const kept = draft.edit.places.filter(({ name }) => !names.has(name.toLowerCase()));
    draft.change({ places: [...kept, ...(places ?? [])], reflectors: reflectors ?? draft.edit.reflectors });
  }

  /** @param {Finding} finding */
  function itemFor(finding) {
    const [show, move] = [html("button", "", "Show"), html("button", "", "Move it to where it fits")];
    const { nearest } = finding;
    show.onclick = () => sheet.view.closeIn(finding, 2.5);
    move.onclick = () => {
      const [x, y, theta] = (nearest ?? []).map((value) => Number(value.toFixed(3)));
      draft.change({ places: draft.edit.places.map((place) => (place.name === finding.place ? { ...place, x, y, theta } : place)) });
      attempt(check);
    };
    return html("li", finding.cuts_off ? "grave" : "", finding.message, show, ...(nearest ? [move] : []));
  }

  async function check() {
    setText(byId("verdict"), "Checking…");
    const found = await requests.check(id(), draft.edit).finally(() => setText(byId("verdict"), ""));
    checked = draft.edit;
    sheet.showCheck(found);
    setText(byId("verdict"), `${found.summary} Green is what it can reach.`);
    byId("findings").replaceChildren(...found.findings.map(itemFor));
  }

  draft.addEventListener("change", () => {
    if (draft.edit === checked) return;
    sheet.showCheck(null);
    setText(byId("verdict"), "");
    byId("findings").replaceChildren();
  });
  byId("lettering").onclick = () => attempt(eraseLettering);
  byId("rooms").onclick = () => attempt(suggestRooms);
  byId("check").onclick = () => attempt(check);
  byId("read-marks").onclick = () => field("marks-file").click();
  field("marks-file").onchange = () => attempt(readMarks);
}
