/**
 * Lays a screen's choices out in the fixed slots round the plan.
 *
 * @import {Choice} from "../api-types.js"
 * @import {Point} from "./gaze-input.js"
 * @typedef {{choice: Choice, element: HTMLElement}} ChoiceButton
 */

import { byId, html } from "../dom.js";
import { icon } from "../icons.js";
import { distanceTo } from "./dwell-selection.js";
import { say } from "./translations.js";

/** @type {Record<string, {main: number, tools: number}>} */
const SLOTS = { standard: { main: 6, tools: 4 }, large: { main: 4, tools: 2 }, largest: { main: 4, tools: 2 } };
export const NEXT_PAGE = "next_page";

/**
 * @param {Choice[]} choices
 * @param {string} size
 * @param {number} page
 * @param {Point | null} lastPoint Where the last choice was made.
 * @returns {ChoiceButton[]} In the order of the choices.
 */
export function layOutChoices(choices, size, page, lastPoint) {
  const slots = SLOTS[size];
  const tools = choices.filter(({ kind }) => kind === "tool");
  const overflow = tools.splice(slots.tools);
  const all = [...overflow.filter(({ id }) => id === "resume"), ...choices.filter(({ kind }) => kind === "main"), ...overflow.filter(({ id }) => id !== "resume")];
  const main = onePage(all, slots.main, page);
  const [mainSlots, toolSlots] = [emptySlots("choices", "m", slots.main), emptySlots("tools", "t", slots.tools)];
  const order = main[0]?.id === "go" && lastPoint ? awayFrom(lastPoint, mainSlots) : mainSlots;
  byId("choices").prepend(...order);
  return [...main.map((choice, index) => fill(order[choice.id === NEXT_PAGE ? slots.main - 1 : index], choice)), ...tools.map((choice, index) => fill(toolSlots[index], choice))];
}

/** @param {Choice} choice */
export function drawButton(choice) {
  const element = html("button", `target ${choice.id === "go" ? "go" : ""}`, icon(choice.icon), html("span", "", choice.label));
  if (choice.is_chosen !== null) element.setAttribute("aria-pressed", String(choice.is_chosen));
  element.dataset.choice = choice.id;
  return element;
}

/** @param {Choice[]} choices @param {number} slots @param {number} page */
function onePage(choices, slots, page) {
  if (choices.length <= slots) return choices;
  const first = (page % Math.ceil(choices.length / (slots - 1))) * (slots - 1);
  const next = { ...choices[0], id: NEXT_PAGE, label: say(NEXT_PAGE), icon: "next", moves: false, is_chosen: null };
  return [...choices.slice(first, first + slots - 1), next];
}

/** @param {string} id @param {string} prefix @param {number} count */
function emptySlots(id, prefix, count) {
  const slots = Array.from({ length: count }, (_, index) => html("div", `slot ${prefix}${index + 1}`));
  byId(id).replaceChildren(...slots);
  return slots;
}

/** @param {HTMLElement} slot @param {Choice} choice */
function fill(slot, choice) {
  const element = drawButton(choice);
  slot.append(element);
  return { choice, element };
}

/**
 * Go takes the slot farthest from the last target, and Cancel the one farthest from both.
 * @param {Point} point
 * @param {HTMLElement[]} slots
 */
function awayFrom(point, slots) {
  const [go, ...others] = slots.toSorted((a, b) => distanceTo(b, point) - distanceTo(a, point));
  const box = go.getBoundingClientRect();
  const apart = (/** @type {HTMLElement} */ slot) => Math.min(distanceTo(slot, point), distanceTo(slot, { x: box.x + box.width / 2, y: box.y + box.height / 2 }));
  return [go, ...others.toSorted((a, b) => apart(b) - apart(a))];
}
