/** On a carer's other pages, says that the dashboard has an alert. @import {Alert} from "./api.js" */

import { call } from "./api.js";
import { chime } from "./chime.js";
import { byId, setText } from "./dom.js";

const LOOK_EVERY_MS = 4000;

async function look() {
  /** @type {Alert[]} */
  const [first] = await call("GET", "alerts", undefined, LOOK_EVERY_MS);
  byId("alert-banner").hidden = !first;
  if (first) setText(byId("alert-banner"), first.message);
  if (first?.code === "help") chime();
}

setInterval(() => look().catch(() => {}), LOOK_EVERY_MS);
look().catch(() => {});
