/**
 * @import {Draft} from "./draft.js"
 * @import {StoredMap, Version} from "./setup-api.js"
 * @import {EditorCanvas} from "./editor-canvas.js"
 */

import { api } from "../api.js";
import { byId, formatTime, inputById, setText } from "../dom.js";
import { setupApi } from "./setup-api.js";
import { runExclusive, showToast } from "./toast.js";

/** @param {{areas: {kind: string, corners: number[][]}[]}} map */
const keepOutsOf = ({ areas }) => areas.filter(({ kind }) => kind === "keep_out").map(({ corners }) => String(corners));

/** Opens, saves and switches floors and their versions. */
export class FloorVersions {
  /** @type {Version[]} */
  #versions = [];
  /** The floor's newest map when this one was opened. */
  #after = 0;
  /** @type {string[]} The keep-out zones of the map in use. */
  #keepOuts = [];
  #isSwitchingMap = false;
  #canvas;
  #draft;

  /** @param {EditorCanvas} canvas @param {Draft} draft */
  constructor(canvas, draft) {
    this.#canvas = canvas;
    this.#draft = draft;
    draft.addEventListener("change", () => this.#showState());
    inputById("floor").onchange = () => {
      const versions = this.#versions.filter(({ name }) => name === inputById("floor").value);
      this.#switchTo(versions[versions.length - 1].id);
    };
    inputById("version").onchange = () => this.#switchTo(Number(inputById("version").value));
    byId("save").onclick = () => runExclusive(() => this.#save());
    byId("use").onclick = () => runExclusive(() => this.#use());
    byId("merge").onclick = () => runExclusive(() => this.#merge());
    byId("remove").onclick = () => confirm(`Remove ${draft.map?.name} with all its versions, for good?`) && runExclusive(() => this.#remove());
  }

  get #inUse() { return this.#versions.find((version) => version.in_use); }
  get isOnThisFloor() { return this.#inUse?.name === this.#draft.map?.name; }
  get isOutdated() { return Boolean(this.#draft.map && this.#draft.map.id !== this.#newest(this.#draft.map.name)); }

  get #needsHazardsTicked() {
    const kept = keepOutsOf(this.#draft.edit);
    return !this.isOnThisFloor || this.#keepOuts.some((zone) => !kept.includes(zone));
  }

  confirmLeave() { return !this.#draft.canUndo || confirm("Leave without saving your changes?"); }

  /** Reads the list again. At first, it opens the map in use. */
  async refresh() {
    this.#versions = await setupApi.versions();
    this.#keepOuts = keepOutsOf(await api.floorPlan());
    const kept = this.#draft.map ? null : JSON.parse(sessionStorage.getItem("draft") ?? "null");
    const id = this.#versions.some((version) => version.id === kept?.id) ? kept.id : this.#inUse?.id;
    if (!this.#draft.map && id) await this.open(await setupApi.map(id));
    if (kept && kept.id === id) {
      this.#draft.change(kept.edit);
      this.#after = kept.after;
    }
    sessionStorage.removeItem("draft");
    this.#showLists();
  }

  /** Asks before unsaved changes are lost. A rider could not answer that dialog, so when one returns to their page the draft is stored instead. */
  guardChanges(/** @type {Event} */ leaving) {
    const { map, edit, canUndo } = this.#draft;
    if (canUndo && "returning" in document.body.dataset) sessionStorage.setItem("draft", JSON.stringify({ id: map?.id, edit, after: this.#after }));
    else if (canUndo) leaving.preventDefault();
  }

  /** @param {StoredMap} map */
  async open(map) {
    const isNewFloor = map.name !== this.#draft.map?.name;
    this.#versions = await setupApi.versions();
    this.#after = this.#newest(map.name);
    this.#draft.open(map);
    this.#canvas.showMap(isNewFloor);
    if (isNewFloor || map.id < this.#after) inputById("hazards").checked = false;
    this.#showLists();
    if (map.warnings.length) showToast(`Note: ${map.warnings.join("; ")}.`);
  }

  /** @param {string} floor */
  #newest(floor) { return Math.max(...this.#versions.filter(({ name }) => name === floor).map(({ id }) => id)); }

  /** @param {number} id */
  async #switchTo(id) {
    if (this.confirmLeave()) await runExclusive(async () => this.open(await setupApi.map(id)));
    this.#showLists();
  }

  async #save() {
    const { map, edit, canUndo } = this.#draft;
    if (!map || !canUndo) return;
    const saved = await setupApi.save(map.id, edit, this.#after);
    await this.open(saved);
    this.#after = saved.id;
  }

  async #use() {
    if (this.#needsHazardsTicked && !inputById("hazards").checked) {
      const lacks = this.isOnThisFloor ? "This version lacks or changes a keep-out zone that is in use now. " : "";
      return showToast(`${lacks}A laser sees neither stairs nor glass, and the chair would drive into them. Mark them with Keep out, then tick the box under “Use it”.`);
    }
    await this.#save();
    this.#isSwitchingMap = true;
    this.#showState();
    try {
      await setupApi.use(this.#draft.map?.id ?? 0);
    } finally {
      this.#isSwitchingMap = inputById("hazards").checked = false;
      await this.refresh();
    }
  }

  async #merge() {
    this.#versions = await setupApi.versions();
    this.#after = this.#newest(this.#draft.map?.name ?? "");
    this.#draft.rebase(await setupApi.map(this.#after));
    this.#canvas.showMap(false);
    this.#showLists();
    showToast("This is their version with your changes. Look it over, then save.");
  }

  async #remove() {
    await setupApi.remove(this.#draft.map?.id ?? 0);
    this.#draft.map = null;
    await this.refresh();
  }

  #showLists() {
    const { map } = this.#draft;
    if (!map) return;
    const names = [...new Set(this.#versions.map(({ name }) => name))];
    const versions = this.#versions.filter(({ name }) => name === map.name).reverse();
    byId("floor").replaceChildren(...names.map((name) => new Option(name === this.#inUse?.name ? `${name} (in use)` : name, name, false, name === map.name)));
    byId("version").replaceChildren(...versions.map(({ id, version, created_at, in_use }) => new Option(`${version}${in_use ? " (in use)" : ""}, ${formatTime(created_at)}`, String(id), false, id === map.id)));
    const [width, height] = [0, 1].map((axis) => (map.bounds[axis + 2] - map.bounds[axis] - 1).toFixed(1));
    const extras = [map.reflectors.length && `${map.reflectors.length} reflectors`, map.access_points && `${map.access_points} Wi-Fi access points`];
    setText(byId("facts"), [`About ${width} × ${height} m`, `${Math.round(map.floor_m2)} m² of floor`, ...extras].filter(Boolean).join(", "));
    byId("ros").setAttribute("href", `/api/v1/maps/${map.id}/ros`);
    this.#showState();
  }

  #showState() {
    const { map, canUndo, canRedo } = this.#draft;
    const isInUse = map?.id === this.#inUse?.id;
    const state = this.#isSwitchingMap ? "Handing the map to the chair…" : isInUse ? "The chair uses this map." : "Saved, but the chair does not use this map yet.";
    setText(byId("saved"), canUndo ? "There are unsaved changes." : `${state}${this.isOutdated ? " This floor has a newer version." : ""}`);
    setText(byId("use"), canUndo ? "Save and use" : "Use this map");
    const enabled = { undo: canUndo, redo: canRedo, save: canUndo, use: canUndo || !isInUse };
    for (const [id, isEnabled] of Object.entries(enabled)) byId(id).toggleAttribute("disabled", !isEnabled);
    byId("hazards-question").hidden = !this.#needsHazardsTicked;
    byId("remove").hidden = this.isOnThisFloor;
  }
}
