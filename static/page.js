// What every page needs beside htmx: the CSRF token, a word when the server is away, and paired inputs.
const alerts = document.getElementById("alerts");

document.addEventListener("htmx:config:request", (event) => {
  if (document.body.dataset.csrf) event.detail.ctx.request.headers["X-CSRF-Token"] = document.body.dataset.csrf;
});

document.addEventListener("htmx:before:response", () => alerts.replaceChildren());

document.addEventListener("htmx:error", (event) => {
  // A request that a newer one replaced is no fault.
  if (event.detail.error?.name === "AbortError" || event.detail.ctx?.response) return;
  alerts.replaceChildren(document.getElementById("offline").content.cloneNode(true));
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

for (const current of document.querySelectorAll(".tabs [aria-current], .menu [aria-current]")) {
  const strip = current.parentElement;
  strip.scrollLeft = current.offsetLeft - (strip.clientWidth - current.offsetWidth) / 2;
}
