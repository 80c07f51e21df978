// Draws each figure.chart when it comes near the screen, and offers it as an image and as data.
// Plotly is large, so only pages with a chart load it.
(() => {
  const source = document.currentScript.dataset.plotly;
  let loading;

  function plotly() {
    loading ??= new Promise(function load(resolve) {
      // The server may be away just now.
      const onerror = () => setTimeout(load, 2000, resolve);
      document.head.append(Object.assign(document.createElement("script"), { src: source, onload: resolve, onerror }));
    });
    return loading;
  }

  const figureOf = (plot) => JSON.parse(plot.parentElement.querySelector("script").textContent);

  function draw(plot) {
    if (plot.dataset.drawn || !plot.isConnected) return;
    plot.dataset.drawn = "started";
    const { data, layout } = figureOf(plot);
    const config = {
      responsive: true,
      displaylogo: false,
      displayModeBar: layout.dragmode ? "hover" : false,
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
    };
    Plotly.newPlot(plot, data, { ...layout, separators: document.body.dataset.separators }, config).then(() => {
      plot.dataset.drawn = "done";
      // When a phone is turned, the legend has other rows, and Plotly leaves it lying over the data.
      plot.on("plotly_relayout", (change) => change.autosize && Plotly.redraw(plot));
      // A trace whose meta is "links" carries the address of each point as its id.
      plot.on("plotly_click", ({ points: [point] }) => point.data.meta === "links" && location.assign(point.id));
    });
  }

  // Plotly's text has tags and entities. A parsed document runs nothing.
  const words = (text) => new DOMParser().parseFromString(`${text}`.replace(/<sub>/g, "_").replace(/<br>/g, " "), "text/html").body.textContent;

  // One row per point. A ribbon is its upper edge, then its lower edge backwards.
  function rowsOf(trace) {
    const { x = [], y = [], z, name = "" } = trace;
    if (Array.isArray(z?.[0])) return z.flatMap((line, j) => line.map((value, i) => ({ series: name, x: x[i], y: y[j], z: value })));
    if (trace.fill === "toself" && x.every((value, i) => value === x.at(-1 - i))) {
      return x.slice(0, x.length / 2).map((value, i) => ({ series: name, x: value, lower: y.at(-1 - i), upper: y[i] }));
    }
    const [bars, along] = trace.error_x ? [trace.error_x, x] : [trace.error_y, y];
    const short = (value) => Number(value.toPrecision(6));
    return x.map((value, i) => ({
      series: name,
      label: [trace.hovertext, trace.text].find(Array.isArray)?.[i],
      x: value,
      y: y[i],
      lower: bars?.array && short(along[i] - (bars.arrayminus ?? bars.array)[i]),
      upper: bars?.array && short(along[i] + bars.array[i]),
    }));
  }

  function csvOf({ data, layout }) {
    // An unnamed ribbon belongs to the line that follows it.
    const named = data.map((trace, i) => (trace.fill === "toself" && !trace.name ? { ...trace, name: data[i + 1]?.name } : trace));
    const rows = named.flatMap(rowsOf).filter((row) => [row.y, row.lower].some((value) => value != null));
    const keys = ["series", "label", "x", "y", "z", "lower", "upper"].filter((key) => rows.some((row) => row[key] != null));
    const cell = (value) => {
      if (typeof value !== "string") return value ?? "";
      // A spreadsheet would run text that starts like a formula.
      return `"${words(value).replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
    };
    const heads = keys.map((key) => layout[`${key}axis`]?.title?.text || key);
    return [heads, ...rows.map((row) => keys.map((key) => row[key]))].map((line) => `${line.map(cell).join(",")}\r\n`).join("");
  }

  async function save(plot, format, title) {
    const { data, layout } = figureOf(plot);
    const filename = plot.dataset.name;
    if (format === "csv") {
      const href = URL.createObjectURL(new Blob(["\ufeff", csvOf({ data, layout })], { type: "text/csv" }));
      Object.assign(document.createElement("a"), { href, download: `${filename}.csv` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      return;
    }
    await plotly();
    // An image travels without its page, so it carries its title, and has one size on every screen.
    const text = title.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const heading = { text, x: 0.01, y: 0.98, yanchor: "top", font: { size: 16, color: "#16303a" } };
    const look = { ...layout, separators: document.body.dataset.separators, title: heading, margin: { l: 16, r: 24, t: 84, b: 16 } };
    await Plotly.downloadImage({ data, layout: look }, { format, filename, width: 900, height: 560, scale: format === "png" ? 2 : 1 });
  }

  const ownWords = (heading) => [...heading.childNodes].filter((node) => !node.matches?.(".badge")).map((node) => node.textContent).join("").trim();

  function offerDownloads(plot) {
    if (plot.parentElement.querySelector(".chart-downloads")) return;
    const heading = plot.parentElement.querySelector("h3") ?? plot.closest(".card")?.querySelector("h2, h3");
    const title = [document.querySelector("h1"), heading].filter(Boolean).map(ownWords).join(": ");
    const row = Object.assign(document.createElement("div"), { className: "chart-downloads no-print" });
    for (const format of ["png", "svg", "csv"]) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: format, ariaLabel: `${title} (${format})` });
      button.addEventListener("click", () => save(plot, format, title));
      row.append(button);
    }
    plot.after(row);
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) if (isIntersecting) plotly().then(() => draw(target));
    },
    { rootMargin: "600px" },
  );

  const undrawn = () => document.querySelectorAll("figure.chart > .plot:not([data-drawn])");
  function watch() {
    for (const plot of undrawn()) {
      offerDownloads(plot);
      watcher.observe(plot);
    }
  }

  watch();
  document.addEventListener("htmx:after:settle", watch);
  document.addEventListener("htmx:before:swap", () => {
    // Plotly keeps a resize listener for each chart until it is purged.
    const before = [...document.querySelectorAll(".plot[data-drawn]")];
    setTimeout(() => before.filter((plot) => !plot.isConnected).forEach((plot) => Plotly.purge(plot)), 200);
  });
  addEventListener("beforeprint", () => window.Plotly && undrawn().forEach(draw));
})();
