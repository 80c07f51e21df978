// Shows the cohort form's lists as tables. The form's own JSON fields stay what is sent, and the server checks them.
(() => {
  const root = document.getElementById("biology");
  const form = root.closest("form");
  const defaults = JSON.parse(root.dataset.defaults);
  const field = (name) => form.elements[`s.${name}`];
  const setting = (name) => (field(name).value.trim() ? JSON.parse(field(name).value) : defaults[name]);
  const [byAge, classes] = ["by-age", "classes"].map((id) => document.getElementById(id));
  const fromCurve = document.getElementById("from-curve");
  const LISTS = ["weights", "maturity", "terminal_f", "classes"];
  const CLASS_KEYS = ["name", "lower", "upper", "mean"];

  function addInput(table, row, value, type = "number") {
    const heading = table.tHead.rows[0].cells[row.cells.length].textContent;
    const input = Object.assign(document.createElement("input"), { type, step: "any", value: value ?? "" });
    input.ariaLabel = `${heading} ${row.dataset.name ?? row.rowIndex}`;
    row.insertCell().append(input);
    return input;
  }

  const typed = (row) =>
    [...row.querySelectorAll("input")].map(({ type, value }) => (type === "text" ? value : value ? +value : null));

  // Values are remembered by age, so that changing the ages moves none of them to another row.
  const known = new Map();

  function drawAges() {
    const [first, full, plus] = ["first_age", "full_age", "plus_age"].map((name) => +(field(name).value || defaults[name]));
    if (!(Number.isInteger(first) && first >= 0 && first < plus && plus <= 60)) return;
    byAge.tBodies[0].replaceChildren();
    for (let age = first; age <= plus; age++) {
      const row = byAge.tBodies[0].insertRow();
      const [weight, mature, f] = known.get(age) ?? [];
      row.dataset.age = age;
      row.insertCell().textContent = row.dataset.name = age === plus ? `${age}+` : age;
      addInput(byAge, row, weight).required = addInput(byAge, row, mature).required = true;
      if (age >= full) addInput(byAge, row, f).disabled = fromCurve.checked;
    }
  }

  function addClass(size = {}) {
    const row = classes.tBodies[0].insertRow();
    for (const key of CLASS_KEYS) {
      addInput(classes, row, size[key], key === "name" ? "text" : "number").required = key !== "mean";
    }
    const remove = Object.assign(document.createElement("button"), { type: "button", className: "button quiet small" });
    Object.assign(remove, { textContent: "✕", ariaLabel: classes.dataset.remove, onclick: () => row.remove() });
    row.insertCell().append(remove);
  }

  function store() {
    const rows = [...byAge.tBodies[0].rows].map(typed);
    const terminal = rows.filter((row) => row.length > 2).map((row) => row[2]);
    const given = terminal.filter((f) => f !== null);
    const values = {
      weights: rows.map((row) => row[0]),
      maturity: rows.map((row) => row[1]),
      terminal_f: fromCurve.checked ? "catch_curve" : given.length > 1 ? given : (given[0] ?? null),
      classes: [...classes.tBodies[0].rows].map((row) => Object.fromEntries(typed(row).map((v, i) => [CLASS_KEYS[i], v]))),
    };
    for (const name of LISTS) {
      const json = JSON.stringify(values[name]);
      field(name).value = json === JSON.stringify(defaults[name]) ? "" : json;
    }
  }

  try {
    const [first, full, terminal] = ["first_age", "full_age", "terminal_f"].map(setting);
    const rates = typeof terminal === "number" ? [terminal] : Array.isArray(terminal) ? terminal : [];
    setting("weights").forEach((weight, i) => known.set(first + i, [weight, setting("maturity")[i], rates[first + i - full]]));
    fromCurve.checked = terminal === "catch_curve";
    drawAges();
    setting("classes").forEach((size) => addClass(size));
  } catch {
    return; // A field does not hold the list that it should, so it stays on show to be corrected.
  }
  for (const name of LISTS) field(name).closest(".field").hidden = true;
  root.hidden = false;

  byAge.addEventListener("input", ({ target }) => known.set(+target.closest("tr").dataset.age, typed(target.closest("tr"))));
  for (const control of [field("first_age"), field("full_age"), field("plus_age"), fromCurve]) {
    control.addEventListener("input", drawAges);
  }
  document.getElementById("add-class").addEventListener("click", () => addClass());
  document.getElementById("own-classes")?.addEventListener("click", ({ target }) => {
    classes.tBodies[0].replaceChildren();
    JSON.parse(target.dataset.classes).forEach((size) => addClass(size));
  });
  form.addEventListener("submit", store);
})();
