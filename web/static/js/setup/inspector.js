/** @import {Draft} from "./draft.js" */

import { byId, html, setText } from "../dom.js";

/** @type {Record<string, string>} */
const TITLES = { places: "Place", reflectors: "Reflector", signs: "Landmark", keep_out: "Keep-out zone", slow: "Slow zone", room: "Room" };
const ICONS = { pin: "Pin", sofa: "Sofa", cup: "Cup", bed: "Bed", drop: "Water", book: "Book", door: "Door", sun: "Sun", home: "House" };

/**
 * The fields of the selected entry, and a button for each thing that has a name.
 * @param {Draft} draft
 */
export function initInspector(draft) {
  /** @type {(() => void)[]} */
  let refreshers = [];

  /**
   * @param {string} label
   * @param {HTMLInputElement | HTMLSelectElement} control
   * @param {string} key
   * @param {(text: string) => unknown} [read] Returns undefined for invalid text.
   * @param {(value: any) => unknown} [write]
   */
  function bound(label, control, key, read = (text) => text, write = (value) => value) {
    control.oninput = () => read(control.value) !== undefined && draft.updateSelected({ [key]: read(control.value) }, key);
    refreshers.push(() => document.activeElement !== control && (control.value = String(write(draft.entry[key]))));
    return html("label", "field", label, control);
  }

  /** @param {object} settings @returns {HTMLInputElement} */
  const input = (settings) => Object.assign(document.createElement("input"), settings);
  /** @param {string} text */
  const number = (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined);

  function* fields() {
    const { entry } = draft;
    if ("name" in entry) yield bound("Name", input({ maxLength: 80 }), "name", (text) => text.trim() || (entry.kind ? "" : undefined));
    if ("letter" in entry) yield bound("Letter", input({ maxLength: 1 }), "letter", (text) => (/^[a-z]$/i.test(text) ? text.toUpperCase() : undefined));
    if ("icon" in entry) {
      const icons = document.createElement("select");
      icons.append(...Object.entries(ICONS).map(([value, label]) => new Option(label, value)));
      yield bound("Icon", icons, "icon");
    }
    for (const key of "x" in entry ? ["x", "y"] : []) yield bound(`${key} in metres`, input({ type: "number", step: "any" }), key, number);
    if ("theta" in entry) {
      const read = (/** @type {string} */ text) => (number(text) === undefined ? null : (Number(text) * Math.PI) / 180);
      const control = input({ type: "number", step: "any", placeholder: "Any way" });
      yield bound("Heading in degrees", control, "theta", read, (theta) => (theta === null ? "" : Math.round((theta * 180) / Math.PI)));
    }
  }

  function showChips() {
    const named = /** @type {const} */ (["places", "areas"]).flatMap((layer) =>
      draft.edit[layer].flatMap((entry, index) => {
        const kind = "kind" in entry ? entry.kind : layer;
        const chip = html("button", "", layer === "places" ? entry.name : [TITLES[kind], entry.name].filter(Boolean).join(": "));
        chip.onclick = () => draft.select({ layer, index });
        return kind in TITLES && (entry.name || kind !== "room") ? [chip] : [];
      }),
    );
    byId("places").replaceChildren(...named);
  }

  draft.addEventListener("select", () => {
    refreshers = [];
    byId("inspector").hidden = !draft.selected;
    byId("fields").replaceChildren(...(draft.selected ? fields() : []));
    if (!draft.selected) return;
    setText(byId("chosen-title"), TITLES[draft.entry.kind ?? draft.selected.layer]);
    document.querySelector(".cards")?.scrollTo({ top: 0 });
  });
  draft.addEventListener("change", () => {
    for (const refresh of refreshers) refresh();
    showChips();
  });
  byId("done").onclick = () => draft.select(null);
  byId("delete").onclick = () => draft.remove();
}
