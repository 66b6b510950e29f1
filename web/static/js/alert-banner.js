/** On every carer's page but the dashboard, polls for alerts and shows the first in a banner. @import {Alert} from "./api-types.js" */

import { request } from "./api.js";
import { byId, setText } from "./dom.js";
import { playChime } from "./notification-sound.js";

const POLL_INTERVAL_MS = 4000;

async function poll() {
  /** @type {Alert[]} */
  const [first] = await request("GET", "alerts", undefined, POLL_INTERVAL_MS);
  byId("alert-banner").hidden = !first;
  if (first) setText(byId("alert-banner"), first.message);
  if (first?.code === "help") playChime();
}

setInterval(() => poll().catch(() => {}), POLL_INTERVAL_MS);
poll().catch(() => {});
