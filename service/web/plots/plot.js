// Plotly figures. The library is large, so it loads while the rest of the page is already in use.

import { useEffect, useRef } from "preact/hooks";
import { titled } from "../core/format.js";
import { html } from "../core/html.js";
import { guarded } from "../core/notices.js";

// Okabe and Ito's, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#555555"];
export const [BLUE, RED, GREEN] = COLOURS;
export const [INK, GREY] = ["#1c2733", "#a9b4bf"];
export const MARGIN = { l: 54, r: 14, t: 10, b: 40 };
const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "resetScale2d"]], showTips: false };

/** @type {Promise<Json>} */
const library = new Promise((resolve, reject) => {
  if (window.Plotly) return resolve(window.Plotly);
  const script = Object.assign(document.createElement("script"), { src: "web/plotly.min.js" });
  script.onload = () => resolve(window.Plotly);
  script.onerror = () => reject(new Error("The plots could not be loaded. Reload the page."));
  document.head.append(script);
});

/** @param {number} position */
export const colour = (position) => COLOURS[position % COLOURS.length];

/** Plotly reads some markup in its labels. @param {unknown} text */
export const plain = (text) => `${text}`.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** @param {string} name @param {string} [unit] @param {Json} [more] */
export const axis = (name, unit, more) => ({
  title: { text: titled(name, unit), standoff: 6 },
  gridcolor: "#e8ecf0",
  zerolinecolor: GREY,
  exponentformat: "none",
  separatethousands: true,
  automargin: true,
  ticklabelstandoff: 4,
  ...more,
});

/** From zero, with room past the greatest value so that its line is not lost in the frame. @param {Json[]} data */
export const fromZero = (data) => ({
  range: [0, 1.06 * (data.flatMap((trace) => trace.x).reduce((most, x) => Math.max(most, x ?? 0), 0) || 1)],
});

/** @param {string} unit */
export const depthAxis = (unit, name = "MD") => axis(name, unit, { autorange: "reversed" });

/** @param {string} name @param {Json[]} x @param {Json[]} y @param {string} color @param {Json} [style] @param {Json} [more] */
export const line = (name, x, y, color, style, more) => ({
  name: plain(name),
  x,
  y,
  mode: "lines",
  line: { color, width: 2, ...style },
  ...more,
});

/** @param {Json[]} data @param {Json} xaxis @param {Json} yaxis @param {Json} [more] @returns {Figure} */
export const figure = (data, xaxis, yaxis, more) => ({
  data,
  layout: {
    font: { family: "system-ui, sans-serif", size: 11, color: INK },
    margin: MARGIN,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: "closest",
    modebar: { orientation: "v" },
    xaxis,
    yaxis,
    ...more,
  },
});

/** @param {{label: string, figure: Figure, class?: string, children?: Children}} props */
export function Plot({ label, figure: drawn, children, ...attributes }) {
  const host = useRef(/** @type {Json} */ (null));
  useEffect(() => {
    let isCurrent = true;
    guarded(async () => {
      const Plotly = await library;
      // Plotly writes into what it is given.
      if (isCurrent)
        await Plotly.react(host.current, structuredClone(drawn.data), structuredClone(drawn.layout), CONFIG);
    })();
    return () => {
      isCurrent = false;
    };
  }, [JSON.stringify(drawn)]);
  useEffect(() => {
    const element = host.current;
    let size = `${element.offsetWidth} ${element.offsetHeight}`;
    const watcher = new ResizeObserver(() => {
      const [before, now] = [size, `${element.offsetWidth} ${element.offsetHeight}`];
      size = now;
      if (now !== before && element.data && element.offsetWidth) window.Plotly.relayout(element, { autosize: true });
    });
    watcher.observe(element);
    return () => {
      watcher.disconnect();
      window.Plotly?.purge(element);
    };
  }, []);
  return html`<div class="plot ${attributes.class ?? ""}" role="figure" aria-label=${label}><div ref=${host} class="canvas" />${children}</div>`;
}
