// What every page needs beside htmx: the CSRF token, forms that lose nothing, and a few small behaviours.
const alerts = document.getElementById("alerts");
const shown = (name) => alerts.querySelector(`[data-alert="${name}"]`);
const dismiss = (name) => shown(name)?.remove();

function warn(name) {
  // A screen reader would read it out again at every failed poll.
  if (shown(name)) return;
  // That the server is silent may pass by itself, and must not hide what the user has to do.
  if (name !== "offline") alerts.replaceChildren();
  alerts.append(document.getElementById(name).content.cloneNode(true));
}

// A small JSON reply, or nothing if the server does not answer.
async function askServer(url) {
  try {
    const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(15000) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

// Whether the user is signed in. A new sign-in has a new CSRF token, so the page takes that over.
function adopt(session) {
  if (!session.signed_in) return warn("signed-out");
  document.body.dataset.csrf = session.csrf_token;
  for (const field of document.querySelectorAll("[name=csrf_token]")) field.value = session.csrf_token;
  alerts.replaceChildren();
  return true;
}

// Whether a form could be sent now.
async function canSend() {
  const { session, health } = document.body.dataset;
  const reply = await askServer(session ?? health);
  if (!reply) return warn("unsent");
  return !session || adopt(reply);
}

// Leaving the page for an error would lose what was typed, so a form first asks whether it will be accepted.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (form.dataset.sending === "checked" || form.closest(".top-bar")) return;
  event.preventDefault();
  if (form.dataset.sending) return;
  form.dataset.sending = "checking";
  if (await canSend()) {
    form.dataset.sending = "checked";
    form.requestSubmit(event.submitter);
  } else {
    dispatchEvent(new Event("cardume:unsent"));
  }
  delete form.dataset.sending;
});

document.addEventListener("visibilitychange", () => shown("signed-out") && !document.hidden && canSend());

document.addEventListener("htmx:config:request", (event) => {
  if (document.body.dataset.csrf) event.detail.ctx.request.headers["X-CSRF-Token"] = document.body.dataset.csrf;
});

document.addEventListener("htmx:before:response", (event) => {
  const { ctx } = event.detail;
  // An alert is shown whole, whatever part of a page the request meant to take.
  if (ctx.hx.retarget) ctx.select = null;
  if (ctx.response.status === 401 && document.body.dataset.session) {
    event.preventDefault();
    warn("signed-out");
  } else if (ctx.request.method !== "GET") {
    alerts.replaceChildren();
  }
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

// An open menu closes as a menu is expected to: by a click elsewhere, or by Escape.
const openMenu = () => document.querySelector(".more-menu[open]");
document.addEventListener("click", (event) => event.target.closest(".more-menu") || openMenu()?.removeAttribute("open"));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  openMenu()?.querySelector("summary").focus();
  openMenu()?.removeAttribute("open");
});
