"use strict";

// Forms go out without leaving the page, so that a refusal keeps what was typed. The server does all the reckoning.

const POLL_MILLISECONDS = 150;
const TYPING_MILLISECONDS = 250;
const GONE = "The workbench does not answer. Start it again with ssoa open, and use the link that it prints.";

const byId = (id) => document.getElementById(id);

async function load(url, options) {
  let response, text;
  try {
    response = await fetch(url, options);
    text = await response.text();
  } catch {
    return refuse(GONE);
  }
  if (!response.headers.get("Content-Type").startsWith("text/html")) return refuse(text);
  const page = new DOMParser().parseFromString(text, "text/html");
  if (response.ok) return { page, url: response.url };
  byId("notice").replaceChildren(...page.getElementById("notice").children);
  return null;
}

function refuse(words) {
  const notice = Object.assign(document.createElement("div"), { className: "notice refusal", textContent: words });
  byId("notice").replaceChildren(notice);
  return null;
}

function remember(address) {
  const url = new URL(address);
  for (const name of ["token", "said"]) url.searchParams.delete(name);
  history.replaceState(null, "", url);
}

// Shows another view of the same screen, with the focus and the scrolling kept.
let latestView = 0;
async function show(url) {
  const view = ++latestView;
  const loaded = await load(url);
  if (!loaded || view !== latestView) return;
  const { id, value, selectionStart, type } = document.activeElement;
  const [top, focus] = [scrollY, { preventScroll: true }];
  for (const plot of document.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  byId("main").replaceChildren(...loaded.page.getElementById("main").children);
  document.body.dataset.seen = loaded.page.body.dataset.seen;
  byId(id)?.focus(focus);
  if (type === "search") Object.assign(byId(id), { value, selectionStart, selectionEnd: selectionStart });
  remember(loaded.url);
  prepare();
  scrollTo(0, top);
}

// One at a time, each on the state that the last one left.
let sending = Promise.resolve();
function send(form) {
  const body = new FormData(form);
  const megabytes = body.getAll("files").reduce((sum, file) => sum + file.size / 1e6, 0);
  if (megabytes > form.dataset.megabytes) return refuse(`Nothing was added: one upload may have ${form.dataset.megabytes} MB.`);
  const isLive = "live" in form.dataset;
  if (!isLive && form.ariaBusy) return;
  form.ariaBusy = "true";
  sending = sending.then(async () => {
    body.set("seen", document.body.dataset.seen);
    const loaded = await load(form.getAttribute("action"), { method: "POST", body });
    if (loaded && !isLive) return location.assign(loaded.url);
    form.ariaBusy = null;
    if (!loaded) return isLive || "megabytes" in form.dataset ? form.reset() : null;
    document.body.dataset.seen = loaded.page.body.dataset.seen;
    keepAsSaved(form, body);
    for (const part of document.querySelectorAll("[data-part]")) {
      part.replaceChildren(...(loaded.page.getElementById(part.id)?.childNodes ?? []));
    }
  });
}

// After a refusal, a control goes back to the last value that was saved.
function keepAsSaved(form, body) {
  for (const input of form.querySelectorAll("input")) input.defaultValue = body.get(input.name);
  for (const option of form.querySelectorAll("option")) {
    const shown = option.parentElement.value;
    option.defaultSelected = option.value === body.get(option.parentElement.name);
    option.parentElement.value = shown;
  }
}

function submit(form) {
  if (form.method === "post") return send(form);
  show(`${form.getAttribute("action")}?${new URLSearchParams(new FormData(form))}`);
}

function isHalfFilled(form) {
  const filled = [...form.querySelectorAll("[type=number]")].map((input) => input.value !== "");
  return "together" in form.dataset && filled.includes(true) && filled.includes(false);
}

let typing;
function submitSoon(form) {
  if (typing?.form === form) clearTimeout(typing.timer);
  typing = { form, timer: setTimeout(() => form.isConnected && submit(form), TYPING_MILLISECONDS) };
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!("live" in event.target.dataset)) submit(event.target);
});
// A click on a chart's point sets a menu with an event that does not bubble.
document.addEventListener("change", ({ target: { form, type } }) => {
  if (!form?.matches("[data-live], [data-on-change]") || type === "search") return;
  if (!isHalfFilled(form) && form.reportValidity()) (type === "range" ? submitSoon : submit)(form);
}, true);
document.addEventListener("input", ({ target }) => target.type === "search" && target.form && submitSoon(target.form));
document.addEventListener("toggle", () => drawWhatShows(), true);
document.addEventListener("click", (event) => {
  if (event.target.closest("[data-close]")) byId("notice").replaceChildren();
  const link = event.target.closest("a[data-swap]");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(link.href);
});

// A file that is dropped anywhere on the page goes to the form that takes files, unless there are several.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    const forms = document.querySelectorAll("form.drop");
    const form = forms.length === 1 ? forms[0] : event.target.closest("form.drop");
    event.preventDefault();
    form?.classList.toggle("dragged", name === "dragover");
    if (!form || name !== "drop" || !event.dataTransfer.files.length) return;
    form.elements.files.files = event.dataTransfer.files;
    send(form);
  });
}

// Screens that show results are loaded afresh as each run ends. The others only lose the panel.
async function followRun() {
  while (byId("progress")) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    const loaded = await load("/run");
    const [shown, now] = [byId("progress"), loaded?.page.getElementById("progress")];
    if (!loaded || !shown) return;
    const showsResults = /^\/(plan|what-if|approve|history|$)/.test(location.pathname);
    if (showsResults && now?.dataset.job !== shown.dataset.job) return location.reload();
    if (!now) return shown.remove();
    for (const id of ["activity", "stages"]) byId(id).replaceWith(loaded.page.getElementById(id));
  }
}

function prepare() {
  drawWhatShows();
  for (const box of document.querySelectorAll(".scroll")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}

async function loadLater(place) {
  const loaded = await load(place.dataset.load);
  place.replaceChildren(loaded ? loaded.page.getElementById("loaded") : "The checks could not be run.");
  prepare();
}

// A page that the browser brings back from its memory would show an old state.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
remember(location.href);
prepare();
followRun();
document.querySelectorAll("[data-load]").forEach(loadLater);
