/**
 * @import {Dwell} from "./dwell.js"
 * @import {Button, Screen} from "./screens.js"
 */

import { byId, html, setText } from "../dom.js";
import { icon } from "../icons.js";

export const CHOOSE_MS = 1000;

/** Draws a screen's words and buttons. */
export class Panel {
  #dwell;
  #shown = "";

  /** @param {Dwell} dwell */
  constructor(dwell) {
    this.#dwell = dwell;
  }

  /** @param {Screen} screen */
  show({ headline, detail = "", isWarning = false, buttons = [], isPair = false, journey }) {
    setText(byId("headline"), headline);
    setText(byId("detail"), detail);
    byId("headline").parentElement?.classList.toggle("warning", isWarning);
    const wanted = JSON.stringify([buttons, journey]);
    if (wanted === this.#shown) return;
    this.#shown = wanted;
    const choices = byId("choices");
    choices.classList.toggle("pair", isPair);
    choices.replaceChildren(...buttons.map((button) => this.#draw(button)));
    if (journey) choices.append(html("div", "journey", icon(journey.icon), journey.label));
    this.#dwell.disarm();
  }

  /** @param {Button} button */
  #draw(button) {
    const element = html("button", `target ${button.look ?? ""}`, icon(button.icon), html("span", "", button.label));
    this.#dwell.offer(element, { dwellMs: CHOOSE_MS, choose: button.choose });
    return element;
  }
}
