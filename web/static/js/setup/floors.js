/**
 * @import {Draft} from "./draft.js"
 * @import {StoredMap, Version} from "./requests.js"
 * @import {Sheet} from "./sheet.js"
 */

import { api } from "../api.js";
import { byId, field, setText, when } from "../dom.js";
import { attempt, notify } from "./notices.js";
import { requests } from "./requests.js";

/** @param {{areas: {kind: string, corners: number[][]}[]}} map */
const keepOutsOf = ({ areas }) => areas.filter(({ kind }) => kind === "keep_out").map(({ corners }) => String(corners));

/** Opens, saves and switches floors and their versions. */
export class Floors {
  /** @type {Version[]} */
  #versions = [];
  /** The floor's newest map when this one was opened. */
  #after = 0;
  /** @type {string[]} Of the map in use. */
  #keepOuts = [];
  #isHandingOver = false;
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

  get #needsHazardsTicked() {
    const kept = keepOutsOf(this.#draft.edit);
    return !this.isOnThisFloor || this.#keepOuts.some((zone) => !kept.includes(zone));
  }

  mayLeave() { return !this.#draft.canUndo || confirm("Leave without saving your changes?"); }

  /** Reads the list again. At first, it opens the map in use. */
  async refresh() {
    this.#versions = await requests.versions();
    this.#keepOuts = keepOutsOf(await api.floorPlan());
    const kept = this.#draft.map ? null : JSON.parse(sessionStorage.getItem("draft") ?? "null");
    const id = this.#versions.some((version) => version.id === kept?.id) ? kept.id : this.#inUse?.id;
    if (!this.#draft.map && id) await this.open(await requests.map(id));
    if (kept && kept.id === id) {
      this.#draft.change(kept.edit);
      this.#after = kept.after;
    }
    sessionStorage.removeItem("draft");
    this.#showLists();
  }

  /** A rider could not answer the browser's question, so on their way back the changes are kept for the next visit. */
  guardChanges(/** @type {Event} */ leaving) {
    const { map, edit, canUndo } = this.#draft;
    if (canUndo && "returning" in document.body.dataset) sessionStorage.setItem("draft", JSON.stringify({ id: map?.id, edit, after: this.#after }));
    else if (canUndo) leaving.preventDefault();
  }

  /** @param {StoredMap} map */
  async open(map) {
    const isNewFloor = map.name !== this.#draft.map?.name;
    this.#versions = await requests.versions();
    this.#after = this.#newest(map.name);
    this.#draft.open(map);
    this.#sheet.showMap(isNewFloor);
    if (isNewFloor || map.id < this.#after) field("hazards").checked = false;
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
    if (this.#needsHazardsTicked && !field("hazards").checked) {
      const lacks = this.isOnThisFloor ? "This version lacks or changes a keep-out zone that is in use now. " : "";
      return notify(`${lacks}A laser sees neither stairs nor glass, and the chair would drive into them. Mark them with Keep out, then tick the box under “Use it”.`);
    }
    await this.#save();
    this.#isHandingOver = true;
    this.#showState();
    try {
      await requests.use(this.#draft.map?.id ?? 0);
    } finally {
      this.#isHandingOver = field("hazards").checked = false;
      await this.refresh();
    }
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
    const state = this.#isHandingOver ? "Handing the map to the chair…" : isInUse ? "The chair uses this map." : "Saved, but the chair does not use this map yet.";
    setText(byId("saved"), canUndo ? "There are unsaved changes." : `${state}${isOutdated ? " This floor has a newer version." : ""}`);
    setText(byId("use"), canUndo ? "Save and use" : "Use this map");
    const enabled = { undo: canUndo, redo: canRedo, save: canUndo, use: canUndo || !isInUse };
    for (const [id, isEnabled] of Object.entries(enabled)) byId(id).toggleAttribute("disabled", !isEnabled);
    byId("hazards-question").hidden = !this.#needsHazardsTicked;
    byId("remove").hidden = this.isOnThisFloor;
  }
}
