// The data tab: files are sent as soon as they are dropped or chosen, and long lists of choices can be narrowed.
for (const form of document.querySelectorAll("[data-drop]")) {
  const input = form.querySelector("input[type=file]");
  const zone = input.parentElement;
  // Choosing the same file again, after correcting it, must count as a change.
  input.addEventListener("click", () => (input.value = ""));
  input.addEventListener("change", () => input.files.length && form.requestSubmit());
  // The whole page takes the drop, since a near miss would otherwise open the file in the browser.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    input.files = event.dataTransfer.files;
    form.requestSubmit();
  });
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

for (const filter of document.querySelectorAll("[data-filter]")) {
  filter.addEventListener("input", () => {
    for (const button of filter.nextElementSibling.querySelectorAll("button")) {
      button.hidden = !folded(button.textContent).includes(folded(filter.value.trim()));
    }
  });
}

// Reading a large file again takes a moment.
for (const form of document.querySelectorAll("[data-busy]")) {
  form.addEventListener("submit", () => form.setAttribute("aria-busy", "true"));
  window.addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
}
