// Starts the workbench, or says which of its libraries the installation lacks.

const root = /** @type {HTMLElement} */ (document.querySelector("#app"));

async function missingLibraries() {
  const { imports } = JSON.parse(document.querySelector("script[type=importmap]")?.textContent ?? "");
  const names = Object.keys(imports);
  const answers = await Promise.all(names.map((name) => fetch(imports[name])));
  return names.filter((_, k) => answers[k].status === 404);
}

try {
  (await import("./frame/app.js")).start(root);
} catch (error) {
  const missing = await missingLibraries();
  root.textContent = "The workbench did not load. Reload the page.";
  if (!missing.length) throw error;
  root.replaceChildren(/** @type {HTMLTemplateElement} */ (document.querySelector("#incomplete")).content);
  root.querySelector("strong")?.append(missing.join(", "));
}

export {};
