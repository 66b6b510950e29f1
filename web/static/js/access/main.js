/**
 * @typedef {{id: string, name: string, role: string, kind?: string, made_by?: string, created_at: string}} Grant
 */

import { request } from "../api.js";
import { button, byId, formatTime, html, setText } from "../dom.js";
import { listAuditLog } from "./audit-log.js";
import { onSubmit, runInForm } from "./forms.js";

/** @param {string} id @param {Grant[]} grants @param {string} route @param {string} verb */
function listGrants(id, grants, route, verb) {
  byId(id).replaceChildren(...grants.map(({ id: grant, name, role, made_by, created_at }) => {
    const end = () => request("DELETE", `${route}/${grant}`).then(refresh);
    const remove = button(verb, () => confirm(`End the access of ${name}?${route === "accounts" ? " Screens and tokens that are listed as from them stay; end those too if you doubt them." : ""}`) && runInForm(/** @type {Element} */ (byId(id).parentElement), end));
    remove.ariaLabel = `${verb} ${name}`;
    return html("li", "", html("span", "", html("b", "", name), html("small", "", `${role}, since ${formatTime(created_at)}${made_by ? `, from ${made_by}` : ""}`)), remove);
  }));
}

/** @param {Error} error */
const showError = (error) => setText(byId("trouble"), error.message);

async function refresh() {
  /** @type {[Grant[], Grant[]]} */
  const [accounts, tokens] = await Promise.all([request("GET", "accounts"), request("GET", "tokens")]);
  listGrants("accounts", accounts, "accounts", "Remove");
  listGrants("tablets", tokens.filter(({ kind }) => kind === "tablet"), "tokens", "Unpair");
  listGrants("clients", tokens.filter(({ kind }) => kind === "client"), "tokens", "Revoke");
  listAuditLog(false).catch(showError);
}

onSubmit("add-account", (account) => request("POST", "accounts", account).then(refresh));
onSubmit("add-token", async (wanted) => {
  setText(byId("token"), (await request("POST", "tokens", wanted)).token);
  byId("issued").hidden = false;
  await refresh();
});
onSubmit("add-tablet", async (tablet) => {
  const { code, url, qr, is_reachable } = await request("POST", "pairing", tablet);
  setText(byId("code"), code);
  setText(byId("pairing-address"), new URL(url).origin);
  byId("qr").setAttribute("src", qr);
  byId("pair-here").setAttribute("href", `/login#${code}`);
  byId("unreachable").hidden = is_reachable;
  byId("pairing").hidden = false;
});
onSubmit("change-password", (change) => request("PUT", "me/password", change).then(() => "Changed. You are signed out everywhere else."));
document.getElementById("sign-out")?.addEventListener("click", () => runInForm(byId("change-password"), () => request("DELETE", "session").then(() => location.assign("/login"))));

if (document.getElementById("orders")) {
  byId("older").onclick = () => listAuditLog(true).catch(showError);
  addEventListener("focus", () => refresh().catch(showError));
  refresh().catch(showError);
}
