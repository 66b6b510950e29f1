/**
 * Turns a screen into buttons, and those into targets for dwell selection and switch scanning.
 *
 * @import {Choice, Screen, Settings} from "../api-types.js"
 * @import {PlanView} from "../plan-view.js"
 * @import {ChoiceButton} from "./choice-layout.js"
 * @import {Target} from "./dwell-selection.js"
 * @import {Point} from "./gaze-input.js"
 */

import { byId, html } from "../dom.js";
import { layOutChoices, NEXT_PAGE } from "./choice-layout.js";
import { isScanning } from "./switch-scanning.js";

const PLAN_STEADY_PX = 50;
const START_STEADY_PX = 80;
const PLAN_DWELL_FACTOR = 1.5; // times the usual dwell, since riders also look at the plan just to read it
const WAKE_MS = 1750;
const CLICK_GUARD_MS = 400; // the second half of a double click must not land on the next screen

export class ScreenView {
  /** @type {ChoiceButton[]} */
  #shown = [];
  /** @type {Target[]} */
  #targets = [];
  /** @type {Point | null} */
  #lastPoint = null;
  #drawn = "";
  #screenId = "";
  #page = 0;
  #chosenAt = -Infinity;
  #wasPointed = false;
  #planView;
  #pick;

  /**
   * @param {PlanView} planView
   * @param {(choice: Choice | null, spot: Point | null) => void} pick With no choice, only the page has been turned.
   */
  constructor(planView, pick) {
    this.#planView = planView;
    this.#pick = pick;
    document.addEventListener("click", (event) => this.#click(event));
  }

  /**
   * @param {Screen} screen
   * @param {Settings} settings
   * @returns {Target[]} All but Stop, in the order of scanning.
   */
  show(screen, settings) {
    if (screen.id !== this.#screenId) [this.#screenId, this.#page] = [screen.id, 0];
    const showsRegions = isScanning(settings) || !this.#wasPointed;
    const wanted = JSON.stringify([screen.choices, screen.id, this.#page, settings.target_size, showsRegions, innerWidth, innerHeight]);
    if (wanted !== this.#drawn) {
      const hadFocus = document.activeElement?.matches(":focus-visible:not(#stop)");
      this.#drawn = wanted;
      this.#shown = this.#draw(screen, settings, showsRegions);
      if (hadFocus) byId("headline").focus();
    }
    this.#targets = this.#shown.map((shown) => this.#target(shown, screen, settings));
    return this.#targets;
  }

  /** @param {Screen} screen @param {Settings} settings @param {boolean} showsRegions */
  #draw(screen, settings, showsRegions) {
    const plan = screen.choices.find(({ kind }) => kind === "plan");
    const regions = showsRegions ? screen.choices.filter(({ kind }) => kind === "region") : [];
    const middle = plan && regions.length ? [{ ...plan, kind: "main" }] : [];
    const buttons = layOutChoices([...middle, ...screen.choices], settings.target_size, this.#page, this.#lastPoint);
    const onPlan = regions.map((choice) => ({ choice, element: this.#drawRegion(choice) }));
    byId("regions").replaceChildren(...onPlan.map(({ element }) => element));
    byId("plan-card").classList.remove("framed", "looked-at");
    const surface = plan && !regions.length ? [{ choice: plan, element: byId("plan-card") }] : [];
    const isTool = (/** @type {ChoiceButton} */ { element }) => byId("tools").contains(element);
    return [...onPlan, ...buttons.filter((shown) => !isTool(shown)), ...surface, ...buttons.filter(isTool)];
  }

  /** @param {Choice} choice */
  #drawRegion({ id, label }) {
    const element = html("button", "target region", html("span", "", label));
    const index = Number(label) - 1;
    Object.assign(element.style, { gridRow: 1 + Math.floor(index / 3), gridColumn: 1 + (index % 3) });
    element.dataset.choice = id;
    return element;
  }

  /** @param {ChoiceButton} shown @param {Screen} screen @param {Settings} settings @returns {Target} */
  #target({ choice, element }, screen, settings) {
    const isSurface = choice.kind === "plan";
    let dwellMs = 1000 * (choice.moves ? settings.start_seconds : settings.choose_seconds * (isSurface ? PLAN_DWELL_FACTOR : 1));
    if (screen.name === "resting") dwellMs = Math.max(dwellMs, WAKE_MS);
    if (choice.id === "help") dwellMs = Math.max(dwellMs, 1500 * settings.choose_seconds);
    const needsSteadiness = choice.moves || choice.id === "help" || screen.name === "resting";
    return {
      key: `${screen.id} ${this.#page} ${choice.id}`,
      element,
      isSurface,
      moves: choice.moves,
      dwellMs: ["mouse_dwell", "tracker"].includes(settings.input) ? dwellMs : Infinity,
      steadyPx: isSurface ? PLAN_STEADY_PX : needsSteadiness ? START_STEADY_PX : undefined,
      choose: (point) => this.#choose(choice, element, point),
    };
  }

  /** @param {MouseEvent} event */
  #click(event) {
    const target = this.#targets.find(({ element }) => element.contains(/** @type {Node} */ (event.target)));
    if (event.detail < 2 || event.timeStamp - this.#chosenAt > CLICK_GUARD_MS) target?.choose(event.detail ? { x: event.clientX, y: event.clientY } : null);
  }

  /** @param {Choice} choice @param {HTMLElement} element @param {Point | null} point */
  #choose(choice, element, point) {
    const box = element.getBoundingClientRect();
    const spot = point && choice.kind === "plan" ? point : null;
    this.#lastPoint = spot ?? { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    [this.#chosenAt, this.#wasPointed] = [performance.now(), Boolean(point)];
    if (choice.id === NEXT_PAGE) this.#page += 1;
    this.#pick(choice.id === NEXT_PAGE ? null : choice, spot && this.#planView.screenToMap(spot));
  }
}
