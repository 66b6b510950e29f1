/**
 * @import {Edit, Layers, StoredMap} from "./requests.js"
 * @typedef {{layer: keyof Layers, index: number}} Chosen
 */

/** @type {(keyof Layers)[]} */
const LAYERS = ["places", "areas", "reflectors", "signs"];

/** @param {Layers} map @returns {Edit} */
const editOf = ({ places, areas, reflectors, signs }) => ({ places, areas, reflectors, signs, strokes: [] });

/** A stored map with the changes that are not saved yet. Each state is a new object, so undo keeps the old ones. */
export class Draft extends EventTarget {
  /** @type {StoredMap | null} */
  map = null;
  /** @type {Chosen | null} */
  chosen = null;
  /** @type {Edit[]} */
  #states = [editOf({ places: [], areas: [], reflectors: [], signs: [] })];
  #now = 0;
  #gesture = "";

  get edit() { return this.#states[this.#now]; }
  get canUndo() { return this.#now > 0; }
  get canRedo() { return this.#now < this.#states.length - 1; }

  /** @returns {any} */
  get entry() { return this.chosen && this.edit[this.chosen.layer][this.chosen.index]; }

  /** @param {StoredMap} map */
  open(map) {
    [this.map, this.#states, this.#now] = [map, [editOf(map)], 0];
    this.choose(null);
  }

  /**
   * Takes over someone else's newer version, and makes the same changes to it.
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
    if (!gesture || gesture !== this.#gesture) this.#now += 1;
    this.#states.splice(this.#now, Infinity, next);
    this.#gesture = gesture;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {keyof Layers} layer @param {object} entry */
  add(layer, entry) {
    this.change({ [layer]: [...this.edit[layer], entry] });
    this.choose({ layer, index: this.edit[layer].length - 1 });
  }

  /**
   * Changes what is chosen. A room and the place of the same name keep their name in common.
   * @param {Record<string, unknown>} fields
   * @param {string} [gesture]
   */
  amend(fields, gesture) {
    if (!this.chosen) return;
    const { entry } = this;
    const isNamed = "name" in fields && entry.name && (entry.kind ?? "room") === "room";
    const twin = isNamed && (entry.kind ? this.edit.places : this.edit.areas.filter((area) => area.kind === "room")).find((other) => other.name === entry.name);
    /** @param {object} other */
    const amended = (other) => (other === entry ? { ...other, ...fields } : other === twin ? { ...other, name: fields.name } : other);
    this.change(Object.fromEntries(LAYERS.map((layer) => [layer, this.edit[layer].map(amended)])), gesture);
  }

  remove() {
    const { chosen } = this;
    this.choose(null);
    if (chosen) this.change({ [chosen.layer]: this.edit[chosen.layer].filter((_, index) => index !== chosen.index) });
  }

  /** @param {Chosen | null} chosen */
  choose(chosen) {
    [this.chosen, this.#gesture] = [chosen, ""];
    this.dispatchEvent(new Event("choose"));
    this.dispatchEvent(new Event("change"));
  }

  /** @param {number} steps Negative to undo. */
  travel(steps) {
    this.#now = Math.min(Math.max(this.#now + steps, 0), this.#states.length - 1);
    this.choose(null);
  }
}
