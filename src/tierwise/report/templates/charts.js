// Draws every element that has a data-figure attribute, as wide as its column or the printed page, light or dark.
globalThis.tierwiseCharts = (() => {
  const PRINTED_WIDTH = 660; // fits inside the margins of both A4 and Letter
  const charts = (root) => root.querySelectorAll("[data-figure]");
  const darkScreen = matchMedia("(prefers-color-scheme: dark)");
  const DARK_PAPER = [26, 32, 41]; // --paper in page.css
  let printing = false;

  // Figures are made for white paper. On dark paper each colour keeps its hue, and is as much lighter than the paper as
  // it was darker than white. So faint stays faint, and the darkest of a ramp stands out most.
  function onDarkPaper(colour) {
    if (colour === "white") return `rgb(${DARK_PAPER})`;
    if (colour.startsWith("rgba(255,255,255,")) return colour.replace("255,255,255", DARK_PAPER.join());
    if (!/^#[0-9a-f]{6}$/i.test(colour)) return colour;
    const parts = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
    const lightness = (Math.max(...parts) + Math.min(...parts)) / 2;
    const shift = 255 - 2 * lightness;
    const lift = lightness / 255;
    return `rgb(${parts.map((part, at) => Math.round(Math.min(255, Math.max(0, part + shift + lift * DARK_PAPER[at]))))})`;
  }

  // Only under keys such as color, bgcolor and colorscale, since a product may be called "white".
  function darkened(key, value) {
    if (!key.includes("color")) return value;
    if (Array.isArray(value)) return value.map((one) => darkened(key, one));
    return typeof value === "string" ? onDarkPaper(value) : value;
  }

  function plot(chart, width) {
    const dark = darkScreen.matches && !printing;
    if (!width || (chart.drawnWidth === width && chart.drawnDark === dark)) return;
    chart.drawnWidth = width;
    chart.drawnDark = dark;
    const { data, layout } = JSON.parse(chart.dataset.figure, dark ? darkened : undefined);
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
  darkScreen.addEventListener("change", () => {
    if (!printing) draw(document);
  });
  draw(document);
  return { draw, clear };
})();
