// Chooses the page from the address, so that every job and portfolio has a link.

import { designPage } from "./design.js";
import { guarded } from "./dom.js";
import { jobsPage } from "./jobs.js";
import { portfoliosPage } from "./portfolios.js";

const PAGES = { design: designPage, jobs: jobsPage, portfolios: portfoliosPage };
const main = document.querySelector("main");
let leaving;

const route = guarded(async (event) => {
  const [, name = "design", id] = location.hash.match(/^#\/(design|jobs|portfolios)(?:\/(\w+))?$/) ?? [];
  leaving?.abort();
  leaving = new AbortController();
  main.querySelectorAll(".js-plotly-plot").forEach((each) => Plotly.purge(each));
  main.replaceChildren();
  for (const link of document.querySelectorAll("nav a")) {
    if (link.hash === `#/${name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  if (event) main.focus();
  await PAGES[name](main, id, leaving.signal);
});

document.querySelector("#key").value = sessionStorage.getItem("key") ?? "";
document.querySelector("#key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("key", document.querySelector("#key").value.trim());
  route(event);
});
addEventListener("hashchange", route);
route();
