/**
 * Edits that the server works out for a draft: erasing lettering, suggesting rooms, and reading marks from files.
 *
 * @import {Draft} from "./draft.js"
 */

import { byId, inputById } from "../dom.js";
import { setupApi } from "./setup-api.js";
import { runExclusive, showToast } from "./toast.js";

/** @param {Draft} draft */
export function initAutoEdits(draft) {
  const id = () => draft.map?.id ?? 0;

  async function eraseLettering() {
    const strokes = await setupApi.lettering(id(), draft.edit);
    if (strokes.length) draft.change({ strokes: [...draft.edit.strokes, ...strokes] });
    showToast(strokes.length ? `Erased ${strokes.length} small marks. If one was a pillar or a leg of furniture, undo, or draw it again.` : "No small marks stand free on the floor.");
  }

  async function suggestRooms() {
    const rooms = await setupApi.rooms(id(), draft.edit);
    const places = rooms.map(({ area, spot: [x, y] }) => ({ name: area.name, x, y, theta: null, icon: "pin" }));
    if (rooms.length) draft.change({ areas: [...draft.edit.areas, ...rooms.map(({ area }) => area)], places: [...draft.edit.places, ...places] });
    showToast(rooms.length ? `Added ${rooms.length} rooms, with a place in each. Click a place to name both.` : "No further rooms were found.");
  }

  async function readMarks() {
    const files = [...(inputById("marks-file").files ?? [])];
    inputById("marks-file").value = "";
    const { places, reflectors } = await setupApi.marks(files);
    const names = new Set(places?.map(({ name }) => name.toLowerCase()));
    const kept = draft.edit.places.filter(({ name }) => !names.has(name.toLowerCase()));
    draft.change({ places: [...kept, ...(places ?? [])], reflectors: reflectors ?? draft.edit.reflectors });
  }

  byId("lettering").onclick = () => runExclusive(eraseLettering);
  byId("rooms").onclick = () => runExclusive(suggestRooms);
  byId("read-marks").onclick = () => inputById("marks-file").click();
  inputById("marks-file").onchange = () => runExclusive(readMarks);
}
