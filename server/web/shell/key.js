// The API key, and the form that stands in for the page while one is needed.
import { byId } from "../view/dom.js";
import { load, save } from "./storage.js";

const form = byId("key-form", HTMLFormElement);
const input = byId("key", HTMLInputElement);
const remember = byId("remember-key", HTMLInputElement);
const refusal = byId("key-refusal", HTMLElement);
const forget = byId("forget-key", HTMLButtonElement);

let key = load("sessionStorage", "key") ?? load("localStorage", "key");
/** @type {(() => void)[]} */
const waiting = [];

export const currentKey = () => key;

/** @param {string | null} value */
function keep(value) {
  key = value;
  save("sessionStorage", "key", value);
  save("localStorage", "key", remember.checked ? value : null);
  forget.hidden = !value;
}

/**
 * Resolves once there is another key to try.
 * @param {string | null} refused
 * @returns {Promise<void>}
 */
export async function askForKey(refused) {
  if (refused !== key) return;
  if (form.hidden) {
    refusal.textContent = refused ? "The daemon doesn't know that key." : "";
    form.hidden = false;
    forget.hidden = true;
    input.focus();
  }
  await new Promise((resolve) => waiting.push(() => resolve(undefined)));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = input.value.trim();
  if (!/^[ -~]+$/.test(typed)) {
    refusal.textContent = "A key has only ASCII letters, digits and punctuation.";
    return;
  }
  keep(typed);
  input.value = "";
  form.hidden = true;
  for (const resume of waiting.splice(0)) resume();
});

forget.hidden = !key;
forget.addEventListener("click", () => {
  keep(null);
  location.reload();
});
