// Plotly is many times the size of the rest of the page, so it is fetched with the first chart and delays no form.

import { notRunning } from "../api.js";
import { element } from "../forms/dom.js";

let loading;

/** Resolves once the charts in some fragments of HTML, if they have any, can be drawn. */
export async function readyToDraw(...fragments) {
  if (!fragments.some((html) => html?.includes("data-figure="))) return;
  loading ??= new Promise((onload, reject) => {
    const onerror = () => {
      loading = undefined;
      reject(notRunning());
    };
    document.head.append(element("script", { src: "/static/plotly.min.js", onload, onerror }));
  });
  await loading;
}
