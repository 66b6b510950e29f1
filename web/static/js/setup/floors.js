/**
 * @import {Draft} from "./draft.js"
 * @import {StoredMap, Version} from "./requests.js"
 * @import {Sheet} from "./sheet.js"
 */

import { byId, field, setText } from "../dom.js";
import { attempt, notify } from "./notices.js";
import { requests } from "./requests.js";

/** Opens, saves and switches floors and their versions. */
export class Floors {
  /** @type {Version[]} */
  #versions = [];
  /** The floor's newest map when this one was opened. */
  #after = 0;
  #sheet;
  #draft;

  /** @param {Sheet} sheet @param {Draft} draft */
  constructor(sheet, draft) {
    this.#sheet = sheet;
    this.#draft = draft;
    draft.addEventListener("change", () => this.#showState());
    field("floor").onchange = () => {
      const versions = this.#versions.filter(({ name }) => name === field("floor").value);
      this.#switchTo(versions[versions.length - 1].id);
    };
    field("version").onchange = () => this.#switchTo(Number(field("version").value));
    byId("save").onclick = () => attempt(() => this.#save());
    byId("use").onclick = () => attempt(() => this.#use());
    byId("merge").onclick = () => attempt(() => this.#merge());
    byId("remove").onclick = () => confirm(`Remove ${draft.map?.name} with all its versions, for good?`) && attempt(() => this.#remove());
  }

  get #inUse() { return this.#versions.find((version) => version.in_use); }
  get isOnThisFloor() { return this.#inUse?.name === this.#draft.map?.name; }

  mayLeave() { return !this.#draft.canUndo || confirm("Leave without saving your changes?"); }

  /** Reads the list again. At first, it opens the map in use. */
  async refresh() {
    this.#versions = await requests.versions();
    if (!this.#draft.map && this.#inUse) await this.open(await requests.map(this.#inUse.id));
    this.#showLists();
  }

  /** @param {StoredMap} map */
  async open(map) {
    const isNewFloor = map.name !== this.#draft.map?.name;
    this.#versions = await requests.versions();
    this.#after = this.#newest(map.name);
    this.#draft.open(map);
    this.#sheet.showMap(isNewFloor);
    if (isNewFloor) field("hazards").checked = false;
    this.#showLists();
    if (map.warnings.length) notify(`Note: ${map.warnings.join("; ")}.`);
  }

  /** @param {string} floor */
  #newest(floor) { return Math.max(...this.#versions.filter(({ name }) => name === floor).map(({ id }) => id)); }

  /** @param {number} id */
  async #switchTo(id) {
    if (this.mayLeave()) await attempt(async () => this.open(await requests.map(id)));
    this.#showLists();
  }

  async #save() {
    const { map, edit, canUndo } = this.#draft;
    if (!map || !canUndo) return;
    const saved = await requests.save(map.id, edit, this.#after);
    await this.open(saved);
    this.#after = saved.id;
  }

  async #use() {
    if (!this.isOnThisFloor && !field("hazards").checked) {
      return notify("A laser sees neither stairs nor glass, and the chair would drive into them. Mark them with Keep out, then tick the box under “Use it”.");
    }
    await this.#save();
    setText(byId("saved"), "Handing the map to the chair…");
    await requests.use(this.#draft.map?.id ?? 0).finally(() => this.refresh());
  }

  async #merge() {
    this.#versions = await requests.versions();
    this.#after = this.#newest(this.#draft.map?.name ?? "");
    this.#draft.rebase(await requests.map(this.#after));
    this.#sheet.showMap(false);
    this.#showLists();
    notify("This is their version with your changes. Look it over, then save.");
  }

  async #remove() {
    await requests.remove(this.#draft.map?.id ?? 0);
    this.#draft.map = null;
    await this.refresh();
  }

  #showLists() {
    const { map } = this.#draft;
    if (!map) return;
    const names = [...new Set(this.#versions.map(({ name }) => name))];
    const versions = this.#versions.filter(({ name }) => name === map.name).reverse();
    const when = (/** @type {string} */ time) => new Date(time).toLocaleString([], { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
    byId("floor").replaceChildren(...names.map((name) => new Option(name === this.#inUse?.name ? `${name} (in use)` : name, name, false, name === map.name)));
    byId("version").replaceChildren(...versions.map(({ id, version, created_at, in_use }) => new Option(`${version}${in_use ? " (in use)" : ""}, ${when(created_at)}`, String(id), false, id === map.id)));
    const [width, height] = [0, 1].map((axis) => (map.bounds[axis + 2] - map.bounds[axis] - 1).toFixed(1));
    const extras = [map.reflectors.length && `${map.reflectors.length} reflectors`, map.access_points && `${map.access_points} Wi-Fi access points`];
    setText(byId("facts"), [`About ${width} × ${height} m`, `${Math.round(map.floor_m2)} m² of floor`, ...extras].filter(Boolean).join(", "));
    byId("ros").setAttribute("href", `/api/v1/maps/${map.id}/ros`);
    this.#showState();
  }

  #showState() {
    const { map, canUndo, canRedo } = this.#draft;
    const isInUse = map?.id === this.#inUse?.id;
    const isOutdated = map && map.id !== this.#newest(map.name);
    const state = isInUse ? "The chair uses this map." : "Saved, but the chair does not use this map yet.";
    setText(byId("saved"), canUndo ? "There are unsaved changes." : `${state}${isOutdated ? " This floor has a newer version." : ""}`);
    setText(byId("use"), canUndo ? "Save and use" : "Use this map");
    const enabled = { undo: canUndo, redo: canRedo, save: canUndo, use: canUndo || !isInUse };
    for (const [id, isEnabled] of Object.entries(enabled)) byId(id).toggleAttribute("disabled", !isEnabled);
    byId("hazards-question").hidden = byId("remove").hidden = this.isOnThisFloor;
  }
}
