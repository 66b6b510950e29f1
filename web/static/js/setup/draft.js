/**
 * @import {Edit, Layers, StoredMap} from "./setup-api.js"
 * @typedef {{layer: keyof Layers, index: number}} SelectedEntry
 */

/** @type {(keyof Layers)[]} */
const LAYERS = ["places", "areas", "reflectors", "signs"];

/** @param {Layers} map @returns {Edit} */
const editOf = ({ places, areas, reflectors, signs }) => ({ places, areas, reflectors, signs, strokes: [] });

/** A stored map with the changes that are not saved yet. Each state is a new object, so undo keeps the old ones. */
export class Draft extends EventTarget {
  /** @type {StoredMap | null} */
  map = null;
  /** @type {SelectedEntry | null} */
  selected = null;
  /** @type {Edit[]} */
  #states = [editOf({ places: [], areas: [], reflectors: [], signs: [] })];
  #position = 0;
  #gesture = "";

  get edit() { return this.#states[this.#position]; }
  get canUndo() { return this.#position > 0; }
  get canRedo() { return this.#position < this.#states.length - 1; }

  /** @returns {any} */
  get entry() { return this.selected && this.edit[this.selected.layer][this.selected.index]; }

  /** @param {StoredMap} map */
  open(map) {
    [this.map, this.#states, this.#position] = [map, [editOf(map)], 0];
    this.select(null);
  }

  /**
   * Reapplies the unsaved changes on top of someone else's newer version.
   * @param {StoredMap} theirs
   */
  rebase(theirs) {
    const [base, mine] = [this.#states[0], this.edit];
    /** @type {(some: object[], others: object[]) => any[]} */
    const without = (some, others) => {
      const known = new Set(others.map((entry) => JSON.stringify(entry)));
      return some.filter((entry) => !known.has(JSON.stringify(entry)));
    };
    const merged = LAYERS.map((layer) => {
      const kept = without(theirs[layer], without(base[layer], mine[layer]));
      return [layer, [...kept, ...without(without(mine[layer], base[layer]), kept)]];
    });
    this.open(theirs);
    this.change({ ...Object.fromEntries(merged), strokes: mine.strokes });
  }

  /**
   * @param {Partial<Edit>} changes
   * @param {string} [gesture] Changes in a row with the same one are undone together.
   */
  change(changes, gesture = "") {
    const next = { ...this.edit, ...changes };
    if (!gesture || gesture !== this.#gesture) this.#position += 1;
    this.#states.splice(this.#position, Infinity, next);
    this.#gesture = gesture;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {keyof Layers} layer @param {object} entry */
  add(layer, entry) {
    this.change({ [layer]: [...this.edit[layer], entry] });
    this.select({ layer, index: this.edit[layer].length - 1 });
  }

  /**
   * Changes the selected entry. A room and the place of the same name keep their name in common.
   * @param {Record<string, unknown>} fields
   * @param {string} [gesture]
   */
  updateSelected(fields, gesture) {
    if (!this.selected) return;
    const { entry } = this;
    const isNamed = "name" in fields && entry.name && (entry.kind ?? "room") === "room";
    const twin = isNamed && (entry.kind ? this.edit.places : this.edit.areas.filter((area) => area.kind === "room")).find((other) => other.name === entry.name);
    /** @param {object} other */
    const amended = (other) => (other === entry ? { ...other, ...fields } : other === twin ? { ...other, name: fields.name } : other);
    this.change(Object.fromEntries(LAYERS.map((layer) => [layer, this.edit[layer].map(amended)])), gesture);
  }

  remove() {
    const { selected } = this;
    this.select(null);
    if (selected) this.change({ [selected.layer]: this.edit[selected.layer].filter((_, index) => index !== selected.index) });
  }

  /** @param {SelectedEntry | null} selected */
  select(selected) {
    [this.selected, this.#gesture] = [selected, ""];
    this.dispatchEvent(new Event("select"));
    this.dispatchEvent(new Event("change"));
  }

  /** @param {number} steps Negative to undo. */
  stepHistory(steps) {
    this.#position = Math.min(Math.max(this.#position + steps, 0), this.#states.length - 1);
    this.select(null);
  }
}
