// What every page needs beside htmx: the CSRF token, forms that lose nothing, and a few small behaviours.
const alerts = document.getElementById("alerts");
const warn = (name) => alerts.replaceChildren(document.getElementById(name).content.cloneNode(true));

// Whether a form could be sent now. A new sign-in has a new CSRF token, so the page takes that over.
async function canSend() {
  try {
    const session = await (await fetch(document.body.dataset.session, { cache: "no-store" })).json();
    if (!session.signed_in) return warn("signed-out");
    document.body.dataset.csrf = session.csrf_token;
    for (const field of document.querySelectorAll("[name=csrf_token]")) field.value = session.csrf_token;
    alerts.replaceChildren();
    return true;
  } catch {
    return warn("offline");
  }
}

// Leaving the page for an error would lose what was typed, so a form first asks whether it will be accepted.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (event.defaultPrevented || !document.body.dataset.session || form.getAttribute("method") !== "post") return;
  if (form.dataset.sending === "checked" || form.closest(".top-bar")) return;
  event.preventDefault();
  if (form.dataset.sending) return;
  form.dataset.sending = "checking";
  if (await canSend()) {
    form.dataset.sending = "checked";
    form.requestSubmit(event.submitter);
  }
  delete form.dataset.sending;
});

document.addEventListener("visibilitychange", () => alerts.firstChild && !document.hidden && document.body.dataset.session && canSend());

document.addEventListener("htmx:config:request", (event) => {
  if (document.body.dataset.csrf) event.detail.ctx.request.headers["X-CSRF-Token"] = document.body.dataset.csrf;
});

document.addEventListener("htmx:before:response", (event) => {
  const { response, request } = event.detail.ctx;
  if (response.status === 401 && document.body.dataset.session) {
    event.preventDefault();
    warn("signed-out");
  } else if (request.method !== "GET" || alerts.querySelector(".offline")) {
    // A poll that succeeds ends a warning about the connection, but not one about what the user did.
    alerts.replaceChildren();
  }
});

document.addEventListener("htmx:error", (event) => {
  // A request that a newer one replaced is no fault.
  if (event.detail.error?.name === "AbortError" || event.detail.ctx?.response) return;
  warn("offline");
});

// <input data-mirror="#other"> copies its value to another input, as a slider does to its number.
document.addEventListener(
  "input",
  (event) => {
    const other = event.target.dataset?.mirror;
    if (other) document.querySelector(other).value = event.target.value;
  },
  true,
);

document.addEventListener("click", (event) => {
  const rows = event.target.closest("[data-add-row]")?.parentElement.querySelector("tbody");
  if (!rows) return;
  const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
  for (const field of row.querySelectorAll("input, select")) field.value = "";
  row.querySelector("input, select").focus();
});

for (const current of document.querySelectorAll(".tabs [aria-current], .menu [aria-current]")) {
  const strip = current.parentElement;
  strip.scrollLeft = current.offsetLeft - (strip.clientWidth - current.offsetWidth) / 2;
}
