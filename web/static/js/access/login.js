import { request } from "../api.js";
import { byId, inputById } from "../dom.js";
import { onSubmit } from "./forms.js";

const wanted = new URLSearchParams(location.search).get("next") ?? "";
const next = /^\/[a-z]+$/.test(wanted) ? wanted : "/supervise";

onSubmit("sign-in", (login) => request("POST", "session", login).then(() => location.replace(next)));
onSubmit("first-account", (first) => request("POST", "first-account", first).then(() => location.replace(next)));
onSubmit("pair", (pairing) => request("POST", "tablet", pairing).then(() => location.replace("/")));

// A QR code carries the pairing code in the fragment, which no proxy logs.
function pairByLink() {
  if (!location.hash) return;
  inputById("pairing-code").value = location.hash.slice(1);
  /** @type {HTMLFormElement} */ (byId("pair")).requestSubmit();
}

addEventListener("hashchange", pairByLink);
pairByLink();
