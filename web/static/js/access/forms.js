import { setText } from "../dom.js";

/**
 * Shows in the form why its action failed. A form that the page lacks is passed over.
 * @param {string} id
 * @param {(fields: Record<string, FormDataEntryValue>) => Promise<string | void>} action It may give words to show.
 */
export function onSubmit(id, action) {
  const form = document.getElementById(id);
  if (!(form instanceof HTMLFormElement)) return;
  form.querySelector("button:not([type])")?.removeAttribute("disabled"); // until now, the browser would post it itself
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (await attempt(form, () => action(Object.fromEntries(new FormData(form))))) form.reset();
  };
}

/** @param {Element} form @param {() => Promise<string | void>} action */
export async function attempt(form, action) {
  const output = /** @type {Element} */ (form.querySelector("p[role=status]"));
  const { said, isDone } = await action().then((said) => ({ said, isDone: true }), (error) => ({ said: error.message, isDone: false }));
  setText(output, said ?? "");
  output.classList.toggle("warning", !isDone);
  return isDone;
}
