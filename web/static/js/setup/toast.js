import { byId, setText } from "../dom.js";

/** @param {string} text Empty to close it. @param {boolean} [offersMerge] */
export function showToast(text, offersMerge = false) {
  setText(byId("notice-text"), text);
  byId("notice").hidden = !text;
  byId("merge").hidden = !offersMerge;
  if (text) byId("notice").scrollIntoView({ block: "nearest" });
}

/**
 * Runs an action unless another is still running, and shows its error as a toast.
 * @param {() => Promise<unknown>} action
 * @param {(message: string, reason: string) => void} [showError]
 */
export async function runExclusive(action, showError = (message, reason) => showToast(message, reason === "edited_meanwhile")) {
  const { body } = document;
  if (body.ariaBusy === "true") return;
  showToast("");
  body.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    const { message, reason } = /** @type {Error & {reason: string}} */ (error);
    showError(message, reason);
  } finally {
    body.ariaBusy = "false";
  }
}

byId("dismiss").onclick = () => showToast("");
