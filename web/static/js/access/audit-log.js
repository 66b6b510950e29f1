/**
 * The audit log, with each request described in a carer's words.
 *
 * @typedef {{id: number, at: string, who: string, role: string, address: string, action: string, detail: string, status: number}} AuditEntry
 */

import { request } from "../api.js";
import { byId, formatTime, html } from "../dom.js";

const PAGE = 50;
/** @type {Record<string, string>} */
const ACTION_LABELS = {
  "POST /choices": "Chose",
  "POST /trips": "Started a trip",
  "POST /stop": "Stopped the chair",
  "POST /pause": "Paused the chair",
  "POST /resume": "Resumed the trip",
  "POST /nudge": "Moved a little",
  "POST /drive": "Drove as an attendant",
  "POST /pose": "Said where the chair is",
  "POST /reset": "Reset the chair",
  "PATCH /settings": "Changed the rider’s settings",
  "POST /help": "Called for help",
  "POST /help/answer": "Answered a call for help",
  "DELETE /help": "Ended a call for help",
  "POST /alerts/_/acknowledge": "Acknowledged an alert",
  "POST /alerts/test": "Sent a test alert",
  "POST /proposal": "Suggested a trip",
  "DELETE /proposal": "Withdrew a suggestion",
  "POST /session": "Signed in",
  "DELETE /session": "Signed out",
  "POST /first-account": "Used the one-time code",
  "PUT /me/password": "Changed their password",
  "POST /accounts": "Added a person",
  "DELETE /accounts/_": "Removed a person",
  "POST /tokens": "Made a token",
  "DELETE /tokens/_": "Ended the access of",
  "POST /pairing": "Made a pairing code",
  "POST /tablet": "Paired a screen",
  "POST /maps": "Imported a plan",
  "POST /maps/_/versions": "Saved a map",
  "POST /maps/_/use": "Put a map in use",
  "DELETE /maps/_": "Removed a floor",
  "POST /mapping": "Began a mapping drive",
  "POST /mapping/finish": "Finished a mapping drive",
  "DELETE /mapping": "Discarded a mapping drive",
  "POST /simulation": "Added to the simulation",
  "DELETE /simulation": "Cleared the simulation",
};
let oldest = 0;

/** @param {AuditEntry} order */
function rowOf({ at, who, role, address, action, detail, status }) {
  const label = ACTION_LABELS[action.replace(/\/(\d+|[0-9a-f]{32})(?=\/|$)/, "/_")] ?? action;
  const text = detail.replace(/[{}"]/g, "").replace(/[:,] ?/g, (mark) => `${mark[0]} `);
  const sender = role === "local" ? who : role === "none" ? `Someone at ${address}` : `${who} (${role}, ${address})`;
  const order = html("td", "", `${label}${text ? ` – ${text}` : ""} `, ...(status < 400 ? [] : [html("span", "outcome grave", "refused")]));
  return html("tr", "", html("td", "", formatTime(at)), html("td", "", sender), order);
}

/** @param {boolean} isMore */
export async function listAuditLog(isMore) {
  /** @type {AuditEntry[]} */
  const orders = await request("GET", `orders?limit=${PAGE}${isMore ? `&after=${oldest}` : ""}`);
  byId("orders")[isMore ? "append" : "replaceChildren"](...orders.map(rowOf));
  oldest = orders.at(-1)?.id ?? 0;
  byId("older").hidden = orders.length < PAGE;
}
