import { setText } from "../dom.js";

/**
 * Handles a form's submission, and shows any error in the form. It does nothing if the page has no such form.
 * @param {string} id
 * @param {(fields: Record<string, FormDataEntryValue>) => Promise<string | void>} action It may resolve to a message to show.
 */
export function onSubmit(id, action) {
  const form = document.getElementById(id);
  if (!(form instanceof HTMLFormElement)) return;
  form.querySelector("button:not([type])")?.removeAttribute("disabled"); // it was disabled so that the browser could not submit it natively
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (await runInForm(form, () => action(Object.fromEntries(new FormData(form))))) form.reset();
  };
}

/** @param {Element} form @param {() => Promise<string | void>} action */
export async function runInForm(form, action) {
  const output = /** @type {Element} */ (form.querySelector("p[role=status]"));
  const { text, isDone } = await action().then((text) => ({ text, isDone: true }), (error) => ({ text: error.message, isDone: false }));
  setText(output, text ?? "");
  output.classList.toggle("warning", !isDone);
  return isDone;
}
