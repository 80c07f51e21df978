// Draws each figure.chart when it comes near the screen. Plotly is large, so only pages with a chart load it.
(() => {
  const source = document.currentScript.dataset.plotly;
  let loading;

  function plotly() {
    loading ??= new Promise((resolve, reject) => {
      document.head.append(Object.assign(document.createElement("script"), { src: source, onload: resolve, onerror: reject }));
    });
    return loading;
  }

  function draw(plot) {
    if (plot.dataset.drawn || !plot.isConnected) return;
    plot.dataset.drawn = "started";
    const { data, layout } = JSON.parse(plot.parentElement.querySelector("script").textContent);
    const config = {
      responsive: true,
      displaylogo: false,
      modeBarButtons: layout.dragmode ? [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]] : [["toImage"]],
      toImageButtonOptions: { filename: plot.dataset.name, scale: 2 },
    };
    Plotly.newPlot(plot, data, { ...layout, separators: document.body.dataset.separators }, config).then(() => {
      plot.dataset.drawn = "done";
      // A trace whose meta is "links" carries the address of each point as its id.
      plot.on("plotly_click", ({ points: [point] }) => point.data.meta === "links" && location.assign(point.id));
    });
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) if (isIntersecting) plotly().then(() => draw(target));
    },
    { rootMargin: "600px" },
  );

  const undrawn = () => document.querySelectorAll("figure.chart > .plot:not([data-drawn])");
  const watch = () => undrawn().forEach((plot) => watcher.observe(plot));

  watch();
  document.addEventListener("htmx:after:settle", watch);
  document.addEventListener("htmx:before:swap", () => {
    // Plotly keeps a resize listener for each chart until it is purged.
    const before = [...document.querySelectorAll(".plot[data-drawn]")];
    setTimeout(() => before.filter((plot) => !plot.isConnected).forEach((plot) => Plotly.purge(plot)), 200);
  });
  addEventListener("beforeprint", () => window.Plotly && undrawn().forEach(draw));
})();
