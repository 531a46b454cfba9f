// Every page works without this script. With it, the answer follows the form as it is typed in.
// The server draws everything: the script fetches the page for the new address, and takes its parts.
"use strict";

const PAUSE_MS = 200;
const POLL_MS = 700;
const main = () => document.getElementById("main");
const here = () => location.pathname + location.search;

let timer = null;
let wanted = null; // the update to make next; a newer one takes its place
let isFetching = false;
let lastField = null; // changes to one field make one step of the history
let shown = here();

// `whole` draws the form again too, which must not happen under the hands of someone typing.
function update(url, { whole = false, step = "push", target = "" } = {}) {
  wanted = { url, whole: whole || Boolean(wanted?.whole), step: wanted?.step === "push" ? "push" : step, target };
  if (!isFetching) fetchWanted();
}

// One request at a time, so that a quick typist cannot queue up work on the server.
async function fetchWanted() {
  isFetching = true;
  main().setAttribute("aria-busy", "true");
  while (wanted) {
    const request = wanted;
    try {
      const response = await fetch(request.url);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      if (wanted !== request) continue;
      if (response.redirected) location.assign(response.url);
      else if (response.ok) show(page, request);
      else showFailure(page.querySelector("[data-refusal]")?.textContent);
    } catch {
      if (wanted !== request) continue;
      showFailure();
    }
    wanted = null;
  }
  if (timer === null) main().removeAttribute("aria-busy");
  isFetching = false;
  poll();
}

function show(page, { url, whole, step, target }) {
  const focused = document.activeElement;
  const folds = [...document.querySelectorAll("details[id]")].map((each) => [each.id, each.open]);
  const typed = [...document.querySelectorAll("#save input:not([type=hidden])")];
  const address = page.getElementById("main").dataset.address ?? url;

  if (whole) main().replaceWith(page.getElementById("main"));
  else markFields(page);
  for (const part of page.querySelectorAll("[data-live]")) {
    const old = document.getElementById(part.id);
    if (old && !old.isEqualNode(part)) old.replaceWith(part);
  }

  for (const [id, open] of folds) {
    const fold = document.getElementById(id);
    if (fold) fold.open = open || (whole && fold.open && fold.matches(".group"));
  }
  for (const old of typed) {
    const field = document.getElementById(old.id);
    if (field && old.value !== old.defaultValue) field.value = old.value;
  }
  revealProblems();
  document.title = page.title;
  if (step !== "none" && address !== here()) history[`${step}State`](null, "", address);
  shown = here();
  restoreFocus(focused, target);
  announce(document.querySelector("[data-announce]")?.textContent ?? "");
}

function markFields(page) {
  for (const field of document.querySelectorAll("form[data-follows] [aria-describedby]")) {
    if (page.getElementById(field.id)?.hasAttribute("aria-invalid")) field.setAttribute("aria-invalid", "true");
    else field.removeAttribute("aria-invalid");
  }
}

function revealProblems() {
  for (const problem of document.querySelectorAll("details .problem:not(:empty)")) {
    problem.closest("[hidden]")?.removeAttribute("hidden");
    problem.closest("details").open = true;
  }
}

function restoreFocus(focused, target) {
  const goal = target && document.getElementById(target);
  if (goal) {
    goal.tabIndex = -1;
    goal.focus({ preventScroll: true });
    goal.scrollIntoView({ block: "start" });
  } else if (!focused.isConnected) {
    const same = focused.id && document.getElementById(focused.id);
    (same || document.getElementById("answer") || main()).focus({ preventScroll: true });
    if (same && focused.type === "text") same.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

// An answer to an earlier duty must never stand beside a newer one.
function showFailure(message = "The server does not answer. Check the connection, and try again.") {
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: message });
  const answer = document.getElementById("answer");
  if (answer && !answer.closest("form")) answer.replaceChildren(notice);
  else {
    document.getElementById("failure")?.remove();
    (answer ?? main()).prepend(Object.assign(notice, { id: "failure" }));
  }
  announce(message);
}

function announce(text) {
  const announcer = document.getElementById("announcer");
  if (announcer.textContent !== text) announcer.textContent = text;
}

function poll() {
  if (main().hasAttribute("data-polls")) setTimeout(() => update(here(), { whole: true, step: "none" }), POLL_MS);
}

function stopWaiting() {
  clearTimeout(timer);
  timer = null;
}

function follow(form, options) {
  stopWaiting();
  const filled = [...new FormData(form)].filter(([, value]) => value !== "");
  update(`${new URL(form.action).pathname}?${new URLSearchParams(filled)}`, options);
}

document.addEventListener("input", ({ target: field }) => {
  const form = field.closest("form[data-follows]");
  if (!form) return;
  if (field.dataset.unitOf && field.value) { // a unit from the list replaces one that was typed
    const measured = document.getElementById(field.dataset.unitOf);
    measured.value = measured.value.replace(/^([\d\s.,-]*\d)\s*[a-z][^.]*$/i, "$1");
  }
  stopWaiting();
  main().setAttribute("aria-busy", "true");
  const isText = field.type === "text";
  timer = setTimeout(() => {
    const step = isText && field.id === lastField ? "replace" : "push";
    lastField = field.id;
    follow(form, { step, whole: field.hasAttribute("data-redraws") });
  }, isText ? PAUSE_MS : 0);
});

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-follows]") || event.submitter?.hasAttribute("formaction")) return;
  event.preventDefault();
  lastField = null;
  const isStacked = document.getElementById("answer").offsetTop > event.target.offsetTop + 50;
  follow(event.target, { target: isStacked && main().matches(".split") ? "answer" : "" });
});

// A link to another state of the same page keeps the reader's place.
document.addEventListener("click", (event) => {
  const link = event.target.closest("main[data-address] a[href^='/']");
  const isPlain = !(event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!link || !isPlain || link.pathname !== location.pathname) return;
  event.preventDefault();
  stopWaiting();
  lastField = null;
  update(link.pathname + link.search, { whole: true, target: link.hash.slice(1) });
});

window.addEventListener("popstate", () => {
  if (here() === shown && !wanted) return; // only the place on the page has changed
  stopWaiting();
  lastField = wanted = null;
  update(here(), { whole: true, step: "none" });
});

// What was typed on a project's page is not lost to a click on a link.
function warnOfUnsaved(form) {
  let isChanged = false;
  form.addEventListener("input", () => (isChanged = true));
  form.addEventListener("submit", () => (isChanged = false));
  window.addEventListener("beforeunload", (event) => isChanged && event.preventDefault());
}

function acceptDrops(zone) {
  const field = zone.querySelector("input");
  const send = () => {
    const most = Number(zone.dataset.mostBytes);
    field.setCustomValidity(field.files[0]?.size > most ? `The file is over ${most / 1e6} MB. Split it.` : "");
    field.form.requestSubmit();
  };
  field.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    field.files = event.dataTransfer.files;
    send();
  });
}

document.querySelectorAll("[data-drop]").forEach(acceptDrops);
document.querySelectorAll("form[data-warns]").forEach(warnOfUnsaved);
poll();
