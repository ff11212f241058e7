// The study file itself, for the keys that have no control.

import { heading } from "./blocks.js";
import { faultList, valueOf } from "./fields.js";
import { h } from "./preact/preact.js";
import { state } from "./state.js";
import { change, forgetTyped } from "./work.js";

export function textPage() {
  const id = "study-text";
  const { text = "", faults = [] } = state.study ?? {};
  const shown = state.typed.get(id) ?? text.replaceAll("\r\n", "\n");
  const lines = shown.split("\n");
  /** @param {Event} event */
  const onInput = (event) => {
    state.typed.set(id, valueOf(event));
    change("text", valueOf(event), id);
  };
  return [
    heading("Study text", "The steps write this file. Change it here for anything that they have no control for."),
    h("div", { class: "source", key: id },
      h("pre", { "aria-hidden": true }, lines.map((_, i) => h("div", { class: faults.some(({ line }) => line === i + 1) ? "bad" : undefined }, i + 1))),
      h("textarea", {
        id, value: shown, rows: lines.length + 1, wrap: "off", spellcheck: false, "aria-label": "The text of the study", onInput, onBlur: () => setTimeout(forgetTyped),
      })),
    h("div", { class: "pinned" }, faultList(faults.slice(0, 3).map((fault) => ({ ...fault, message: (fault.line ? `Line ${fault.line}: ` : "") + fault.message })))),
  ];
}
