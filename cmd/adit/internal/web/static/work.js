// Opening and changing a study, and keeping what is shown in step with it.

import { Refusal, get, messageOf, post, showError } from "./server.js";
import { current, state, update } from "./state.js";
import { valueAt } from "./values.js";

/** @import { Edit, Job, JobKind, JobRequest, Key, OutcomeView, RunsView, Step, StudyView } from "./types.js" */

/**
 * @param {Step} step
 * @param {string} [path]
 */
export function link(step, path = state.path) {
  return `#${new URLSearchParams({ study: path, step })}`;
}

/**
 * @param {Step} step
 * @param {string} [path]
 */
export function go(step, path) {
  location.hash = link(step, path);
}

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** The last change in the queue, while it may still take a newer value. @type {{id: string, content: unknown} | null} */
let waiting = null;

/**
 * Runs tasks one after another, since each builds on the text that the last one left.
 * Its promise settles just after the page has been drawn, before any key or click.
 * @param {() => Promise<unknown>} task
 */
export function inTurn(task) {
  waiting = null;
  state.pending++;
  queue = queue.then(task).catch(recover).finally(() => {
    state.pending--;
    forgetTyped();
    followStudy();
  });
  update();
  return queue;
}

let epoch = 0;

/** Another study, or a change from elsewhere, has come. What was typed or queued before is not meant for it. */
function dropChanges() {
  epoch++;
  waiting = null;
  state.typed.clear();
}

/**
 * No result counts as current while such a task waits.
 * @param {() => Promise<void>} task
 */
function changeInTurn(task) {
  const since = epoch;
  state.changing++;
  inTurn(() => (since === epoch ? task() : Promise.resolve()).finally(() => state.changing--));
}

/** @param {unknown} error */
async function recover(error) {
  showError(error);
  if (error instanceof Refusal && error.status === 409) {
    await reread().catch(showError);
  }
}

async function reread() {
  const study = /** @type {StudyView} */ (await get("study"));
  if (state.study && study.revision !== state.study.revision) {
    dropChanges();
  }
  state.study = study;
}

/** Once the server has everything, only the control with the focus keeps what was typed in it. */
export function forgetTyped() {
  const focused = document.activeElement;
  const isTyping = focused instanceof HTMLTextAreaElement || (focused instanceof HTMLInputElement && focused.type === "text");
  for (const id of state.typed.keys()) {
    if (state.pending === 0 && !(isTyping && focused.id === id)) {
      state.typed.delete(id);
    }
  }
  update();
}

/**
 * @param {string} route
 * @param {unknown} content A function is called now, so that it sees what earlier changes have left.
 */
async function send(route, content) {
  const study = /** @type {StudyView} */ (await post(route, typeof content === "function" ? content() : content));
  Object.assign(state, { study, error: "", notice: study.notice });
}

/**
 * @param {string} route
 * @param {unknown} [content]
 * @param {string} [id] Of the control. Its newer value replaces an older one that is still waiting.
 */
export function change(route, content, id) {
  if (id && waiting?.id === id) {
    waiting.content = content;
    update();
    return;
  }
  const mine = { id: id ?? "", content };
  changeInTurn(() => {
    waiting = waiting === mine ? null : waiting;
    return send(route, mine.content);
  });
  waiting = mine;
}

let lastChoice = { id: "", leftRevision: "" };

/**
 * A change from a menu that takes values away. Arrow keys choose each option that they pass,
 * so a choice first undoes the one just before it in the same menu.
 * @param {string} id
 * @param {string} route
 * @param {() => unknown} content
 */
export function choose(id, route, content) {
  changeInTurn(async () => {
    if (lastChoice.id === id && lastChoice.leftRevision === state.study?.revision) {
      await send("undo", null);
    }
    const before = state.study?.revision;
    await send(route, content);
    lastChoice = { id: state.study?.revision === before ? "" : id, leftRevision: state.study?.revision ?? "" };
  });
}

/** @param {Edit[] | (() => Edit[])} edits */
export function edit(edits) {
  change("edit", edits);
}

/**
 * The focus leaves the button, where the next element's own will soon be.
 * @param {Key} key
 * @param {string} name
 */
export function remove(key, name) {
  document.querySelector("h1")?.focus({ preventScroll: true });
  edit([{ key }]);
  inTurn(async () => (state.notice = state.error ? "" : `Removed ${name}. Undo brings it back.`));
}

/**
 * @param {Key} key
 * @param {unknown} value Null removes the key.
 */
export function set(key, value) {
  change("edit", [{ key, value }], JSON.stringify(key));
}

/**
 * Which study is open is known only once the tasks before this one have ended.
 * @param {string} path Of a study, or "" for none.
 */
export function open(path) {
  return inTurn(async () => {
    if (path !== state.path) {
      dropChanges();
      state.entries.clear();
      update({ path, study: null, runs: null, job: null, outcomes: {}, preview: null, previewError: "", error: "" });
    }
    if (!state.study) {
      await load();
    }
  });
}

export function refresh() {
  inTurn(load);
}

async function load() {
  tableMayHaveChanged = true;
  state.folder = await get("folder");
  if (state.path) {
    await reread();
    await Promise.all([loadOutcome("run"), loadOutcome("suggest"), loadOutcome("alarm")]);
    watchJob().catch(showError);
  }
}

function followStudy() {
  if (state.study && state.pending === 0) {
    followRuns(state.study).catch(showError);
  }
  followPreview();
}

let runsShownFor = "";
let tableMayHaveChanged = false;
let runsRequest = new AbortController();

/** @param {RunsView | null} runs */
function numbersOf(runs) {
  return JSON.stringify([runs?.count, runs?.columns, runs?.rows.map(({ cells, excluded }) => [cells, excluded])]);
}

/**
 * Checking the table trains its surrogate, so that is ready by the time the other steps are filled in.
 * @param {StudyView} study
 */
async function followRuns(study) {
  const roles = [...study.variables, ...study.outputs].map(({ name, column }) => [name, column, typeof valueAt(["variables", name])]);
  const shownFor = JSON.stringify([study.path, valueAt(["model"]), valueAt(["analysis", "seed"]), roles]);
  if (shownFor === runsShownFor && !tableMayHaveChanged) {
    return;
  }
  const shownBefore = shownFor === runsShownFor ? state.runs : null;
  runsShownFor = shownFor;
  tableMayHaveChanged = false;
  runsRequest.abort();
  const { signal } = (runsRequest = new AbortController());
  try {
    const runs = /** @type {RunsView | null} */ (await get("runs", {}, signal));
    if (!shownBefore || numbersOf(runs) !== numbersOf(shownBefore)) { // or else the marks would blink
      update({ runs, checking: true, checkError: "" });
    }
    update({ runs: runs && (await get("suspects", {}, signal)), checking: false, checkError: "" });
  } catch (error) {
    if (!signal.aborted) {
      update({ checking: false, checkError: messageOf(error) });
    }
  }
}

let previewing = false;
let previewedBasis = "";

/** Asks for one preview at a time, and then for that of the latest study. */
async function followPreview() {
  const basis = state.study?.basis;
  const isShown = state.step === "result" && state.outcomes.run?.basis !== basis && !state.job?.running;
  if (previewing || !basis || !isShown || (basis === previewedBasis && (state.preview || state.previewError))) {
    return;
  }
  previewing = true;
  previewedBasis = basis;
  const path = state.path;
  const changes = await get("preview").then(
    (preview) => ({ preview, previewError: "" }),
    (error) => ({ preview: null, previewError: messageOf(error) }),
  );
  previewing = false;
  update(path === state.path ? changes : {});
  followPreview();
}

/** @param {JobKind} kind */
async function loadOutcome(kind) {
  const { outcomes } = state;
  outcomes[kind] = /** @type {OutcomeView | null} */ (await get("outcome", { kind }));
}

/** @param {JobRequest} request */
export function startJob(request) {
  if (state.job?.running) {
    return;
  }
  inTurn(async () => {
    Object.assign(state, { job: await post("job", request), error: "", notice: "" });
    watchJob().catch(showError);
  });
}

export function cancelJob() {
  post("cancel").catch(showError);
}

const pollMilliseconds = 150;

async function watchJob() {
  for (const path = state.path; path === state.path; await new Promise((wake) => setTimeout(wake, pollMilliseconds))) {
    const job = /** @type {Job | null} */ (await get("job"));
    if (job && !job.running) {
      await loadOutcome(job.kind);
    }
    if (path !== state.path) {
      return;
    }
    update({ job });
    if (!job?.running) {
      return followPreview();
    }
  }
}

/** Runs the analysis unless its result is already there. */
export function analyse() {
  if (!current("run")) {
    startJob({ kind: "run" });
  }
}
