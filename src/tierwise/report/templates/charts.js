// Draws every element that has a data-figure attribute, and keeps it as wide as its column or the printed page.
"use strict";

const tierwiseCharts = (() => {
  const PRINTED_WIDTH = 660; // fits inside the margins of both A4 and Letter
  const charts = (root) => root.querySelectorAll("[data-figure]");
  let printing = false;

  function plot(chart, width) {
    if (!width || chart.drawnWidth === width) return;
    chart.drawnWidth = width;
    const { data, layout } = JSON.parse(chart.dataset.figure);
    // A chart that takes drags would trap a finger that is scrolling the page.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : layout.dragmode;
    Plotly.react(chart, data, { ...layout, width, dragmode }, { displayModeBar: false });
  }

  const widths = new ResizeObserver((entries) => {
    if (!printing) for (const { target } of entries) plot(target, target.clientWidth);
  });

  function draw(root) {
    for (const chart of charts(root)) {
      plot(chart, chart.clientWidth);
      widths.observe(chart);
    }
  }

  function clear(root) {
    for (const chart of charts(root)) {
      widths.unobserve(chart);
      Plotly.purge(chart);
    }
  }

  addEventListener("beforeprint", () => {
    printing = true;
    for (const chart of charts(document)) plot(chart, PRINTED_WIDTH);
  });
  addEventListener("afterprint", () => {
    printing = false;
    draw(document);
  });
  draw(document);
  return { draw, clear };
})();
