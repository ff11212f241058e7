// The dialog that fits a distribution to pasted laboratory tests.

import { answers, openDialog, table, warnings } from "./blocks.js";
import { labelled, valueOf } from "./fields.js";
import { h } from "./preact/preact.js";
import { messageOf, post } from "./server.js";
import { update } from "./state.js";
import { countOf, replacing, textOf, valueAt } from "./values.js";
import { edit } from "./work.js";

/** @import { FitView } from "./types.js" */

/** @param {string} variable */
export function fitTests(variable) {
  const key = ["variables", variable];
  let request = { variable, pasted: "", family: "" };
  /** @type {{fit?: FitView, error?: string, to?: typeof request}} */
  let reply = {};

  /** @param {Partial<typeof request>} changes */
  async function ask(changes) {
    const to = (request = { ...request, ...changes });
    update();
    const answer = !to.pasted.trim() ? {} : await post("fit", to).then((fit) => ({ fit }), (error) => ({ error: messageOf(error) }));
    if (to === request) {
      reply = { ...answer, to };
      update();
    }
  }

  // Tests with no unit in their heading are in the one that the variable has.
  const keys = () => ({ dist: "", ...reply.fit?.keys, unit: reply.fit?.keys.unit ?? valueAt([...key, "unit"]) });

  /** @param {FitView} fit */
  const findings = (fit) => [
    labelled("Family", h("select", { id: "family", value: request.family, onChange: (/** @type {Event} */ event) => ask({ family: valueOf(event) }) },
      h("option", { value: "" }, "as adit advises"), fit.families.map((family) => h("option", { value: family }, family)))),
    h("p", { id: "fitted" }, `From ${countOf(fit.count, "test")}: `, h("strong", null,
      Object.entries(keys()).filter(([, value]) => value !== undefined).map(([name, value]) => `${name} = ${textOf(value)}`).join(", "))),
    warnings(fit.warnings),
    fit.tables.map((view) => table(view)),
  ];

  openDialog(`Laboratory tests of ${variable}`, () => [
    h("div", { class: "fit" },
      h("textarea", {
        id: "pasted", value: request.pasted, "aria-label": "The tests", placeholder: `${variable}\n52\n61\n70\n…`,
        onInput: (/** @type {Event} */ event) => ask({ pasted: valueOf(event) }),
      }),
      h("div", { tabIndex: 0, "aria-live": "polite" },
        reply.fit ? findings(reply.fit) : h("p", null, "Paste a column of results from Excel. A cell may be a bound such as >60, or a range such as 10-20."),
        reply.error && h("p", { class: "fault" }, reply.error))),
    answers([{ words: "Use this distribution", id: "use-fit", off: !reply.fit || reply.to !== request, act: () => edit(replacing(key, keys())) }]),
  ]);
}
