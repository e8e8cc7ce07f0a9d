// Elements are built from nodes and text, never from markup, so that callers' text stays text.

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export function notify(text) {
  const notice = document.querySelector("#notice");
  notice.textContent = text ?? "";
  notice.hidden = !text;
}

/** An event handler whose failure is shown rather than lost. */
export function guarded(action) {
  return async (...args) => {
    try {
      notify(null);
      await action(...args);
    } catch (error) {
      if (error.name !== "AbortError") notify(error.message);
    }
  };
}

export function button(text, action, attributes = {}) {
  return el("button", { type: "button", onclick: guarded(action), ...attributes }, text);
}

export function select(options, chosen, choose, attributes = {}) {
  const items = options.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("select", { onchange: guarded((event) => choose(event.target.value)), ...attributes }, items);
}

export function fileButton(text, read) {
  const input = el("input", { type: "file", hidden: true, "aria-label": `${text} file` });
  input.addEventListener("change", guarded(async () => {
    const [file] = input.files;
    input.value = "";
    if (file) await read(file);
  }));
  return [button(text, () => input.click()), input];
}

export function save(blob, name) {
  const link = el("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const words = (name) => name.replaceAll("_", " ").replaceAll("-", " ");

export const when = (time) => (time ? new Date(time).toLocaleString() : null);

export function shown(value) {
  if (value == null) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  const size = Math.abs(value);
  if (size && (size < 1e-3 || size >= 1e12)) return value.toExponential(2).replace(/e([-+])(\d)$/, "e$10$2");
  return size >= 1000 ? Math.round(value).toLocaleString("en") : String(Number(value.toPrecision(4)));
}

const STATES = new Set(["PASS", "FAIL", "UNDECIDED", "ERROR", "failed", "succeeded"]);

export function table(title, columns, rows) {
  const numeric = columns.map((_, k) => rows.every((row) => row[k] == null || typeof row[k] === "number"));
  const cell = (value, k) => el("td", { class: STATES.has(value) ? value : numeric[k] && "number" }, shown(value));
  const head = el("tr", {}, columns.map((name, k) => el("th", { scope: "col", class: numeric[k] && "number" }, name)));
  return [
    el("h2", {}, title),
    el("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": title },
      el("table", {}, el("thead", {}, head), el("tbody", {}, rows.map((row) => el("tr", {}, row.map(cell)))))),
  ];
}

export function verdictOf(summary) {
  if (summary?.passes != null) return summary.passes ? "PASS" : "FAIL";
  return summary?.target_pf != null && "pf" in summary ? "UNDECIDED" : null;
}
