// Where a game is typed, pasted or dropped. A file goes to the daemon as its bytes, and is never decoded here.
/** @import { Source } from "../../api/types.js" */
import { fileSource } from "../../api/client.js";
import { fill, h } from "../../view/dom.js";
import { bytes } from "../../view/format.js";
import { card, hint } from "../../view/parts.js";

const PLACEHOLDER = `Paste cells from a spreadsheet, drop a file, or type:

          rock  paper  scissors
rock       0     -1      1
paper      1      0     -1
scissors  -1      1      0`;

/** Calls `take` with a file that is dropped anywhere on the page. @param {HTMLElement} zone @param {(file: File) => void} take */
function acceptDrops(zone, take) {
  /** @param {DragEvent} event */
  function track(event) {
    if (!zone.isConnected || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files.length) take(event.dataTransfer.files[0]);
  }
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) addEventListener(name, track);
}

/**
 * @param {object} listeners
 * @param {() => void} listeners.edited the text has changed
 * @param {(name: string) => void} listeners.replaced the user has put another game, or none, in its place
 */
export function gameEditor({ edited, replaced }) {
  /** @type {Source | null} */
  let held = null;
  const area = h("textarea", { "aria-label": "Table", placeholder: PLACEHOLDER, wrap: "off", spellcheck: "false" });
  const holder = h("div", { class: "holder", hidden: true });
  const chooser = h("input", { type: "file", hidden: true });
  const buttons = h(
    "div",
    { class: "row" },
    h("button", { type: "button", class: "quiet", onclick: () => takeText("") }, "Clear"),
    h("button", { type: "button", onclick: () => chooser.click() }, "Choose a file"),
  );
  const formats = hint("CSV or any delimited table, JSON, .npy, Matrix Market, Gambit or LIBSVM, gzipped or not.");
  const element = card("Your game", buttons, area, holder, chooser, formats);

  /** @param {string} text */
  function setText(text) {
    [held, area.value, area.hidden, holder.hidden] = [null, text, false, true];
    area.scrollTo(0, 0);
  }

  /** Shows a description in place of the text. @param {Source} source @param {string} name @param {string} description */
  function hold(source, name, description) {
    [held, area.value, area.hidden, holder.hidden] = [source, "", true, false];
    fill(holder, h("b", {}, name), h("p", { class: "muted" }, description));
  }

  /** @param {string} text */
  function takeText(text) {
    setText(text);
    area.focus();
    replaced("");
  }

  /** @param {File} file */
  function takeFile(file) {
    hold(fileSource(file), file.name, bytes(file.size));
    replaced(file.name);
  }

  /** A spreadsheet puts a picture of the cells on the clipboard too, so text comes first. @param {ClipboardEvent} event */
  function paste(event) {
    const isPartial = event.target === area && area.selectionEnd - area.selectionStart < area.value.length;
    const isElsewhere = event.target instanceof HTMLInputElement && event.target.selectionStart !== null;
    if (!element.isConnected || isPartial || isElsewhere || !event.clipboardData) return;
    const text = event.clipboardData.getData("text/plain");
    event.preventDefault();
    if (text) takeText(text);
    else if (event.clipboardData.files.length) takeFile(event.clipboardData.files[0]);
  }

  /** @param {number} line from 1 */
  function selectLine(line) {
    const lines = area.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    area.focus();
    area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.scrollTo(0, ((line - 3) / lines.length) * area.scrollHeight);
  }

  area.addEventListener("input", () => (area.value ? edited() : replaced("")));
  chooser.addEventListener("change", () => {
    if (chooser.files?.length) takeFile(chooser.files[0]);
    chooser.value = "";
  });
  addEventListener("paste", paste);
  acceptDrops(element, takeFile);

  const source = () => held ?? (area.value.trim() ? fileSource(new Blob([area.value])) : null);
  return { element, source, setText, hold, selectLine, isText: () => !held };
}
