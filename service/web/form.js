// Edits a JSON request in place, as nested forms, and shows the API's errors beside their fields.

import { button, el, fill, select, words } from "./dom.js";
import { formOf } from "./schema.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WITH_UNIT = new Set(["nominal", "mean", "std", "min", "mode", "max", "scale", "location", "fixed", "tvd"]);
const step = (pointer, key) => `${pointer}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

export class Form {
  /** `hints` gives a kind's unit and a field's suggestions; `changed` is called after each edit. */
  constructor(name, schemas, hints, changed) {
    Object.assign(this, { name, schemas, hints, changed, open: new Set(), errors: [] });
    this.element = el("div", { class: "form", id: name });
  }

  show(schema, value, hidden = []) {
    Object.assign(this, { schema, value, hidden });
    this.render();
  }

  render() {
    const focused = document.activeElement;
    const caret = [focused?.selectionStart, focused?.selectionEnd];
    const inside = this.element.contains(focused);
    fill(this.element, this.members(this.schema, this.value, "", undefined, this.hidden));
    const again = inside && (document.getElementById(focused.id) ?? this.element.querySelector("input, select, summary"));
    if (again) again.focus({ preventScroll: true });
    if (again?.type === "text" && caret[0] != null) again.setSelectionRange(...caret);
    this.placeErrors();
  }

  reveal(pointer) {
    for (let at = pointer; at; at = at.slice(0, at.lastIndexOf("/"))) this.open.add(at);
  }

  showErrors(errors) {
    const before = this.open.size;
    this.errors = errors;
    for (const { pointer } of errors) this.reveal(pointer.slice(0, pointer.lastIndexOf("/")));
    if (this.open.size > before) this.render();
    else this.placeErrors();
  }

  placeErrors() {
    this.element.querySelectorAll(".error").forEach((each) => each.remove());
    this.element.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
    const places = new Map([...this.element.querySelectorAll("[data-pointer]")].map((each) => [each.dataset.pointer, each]));
    this.errors.forEach(({ pointer, detail }, index) => {
      let at = pointer;
      while (at && !places.has(at)) at = at.slice(0, at.lastIndexOf("/"));
      const rest = words(pointer.slice(at.length + 1));
      const message = el("p", { class: "error", id: `${this.name}-error-${index}` }, rest ? `${rest}: ${detail}` : detail);
      const place = places.get(at) ?? this.element;
      const control = place.matches(".field") && place.querySelector("input, select");
      if (!control) return place.prepend(message);
      place.append(message);
      control.setAttribute("aria-invalid", "true");
      control.setAttribute("aria-describedby", message.id);
    });
  }

  id(pointer, part = "") {
    return `${this.name}${pointer}${part}`;
  }

  restructure(focus) {
    this.render();
    (document.getElementById(this.id(focus)) ?? document.activeElement).focus();
    this.changed();
  }

  members(leaf, value, pointer, kind, hidden = []) {
    const properties = leaf.properties ?? {};
    const named = !leaf.properties && (leaf.additionalProperties ?? Object.values(leaf.patternProperties ?? {})[0]);
    const present = Object.keys(value).filter((name) => !hidden.includes(name) && (properties[name] || named));
    const editors = present.map((name) =>
      this.editor(properties[name] ?? named, value, name, step(pointer, name), {
        label: named ? name : words(name),
        kind: WITH_UNIT.has(name) ? kind : undefined,
        removable: !leaf.required?.includes(name),
      }));
    const add = (name, schema) => {
      value[name] = this.schemas.first(schema);
      this.reveal(step(pointer, name));
      this.reveal(step(step(pointer, name), 0));
      this.restructure(step(pointer, name));
    };
    const absent = Object.keys(properties).filter((name) => !(name in value) && !hidden.includes(name));
    const attributes = { class: "add", id: this.id(pointer, "#add"), "aria-label": "Add a field" };
    const adder = named
      ? button("+ entry", () => { const name = prompt("Name"); if (name && !(name in value)) add(name, named); }, attributes)
      : absent.length > 0 && select([["", "+ field"], ...absent.map((n) => [n, words(n)])], "", (n) => add(n, properties[n]), attributes);
    // Single values come first, so that they sit side by side above the groups.
    const [fields, groups] = [".field", ".group"].map((each) => editors.filter((editor) => editor.matches(each)));
    return el("div", { class: "fields" }, fields, adder, groups);
  }

  items(leaf, value, pointer, label) {
    const editors = value.map((item, index) =>
      this.editor(leaf.items, value, index, step(pointer, index), { label: item?.name ?? `${index + 1}`, removable: true }));
    const add = () => {
      const last = structuredClone(value.at(-1)) ?? this.schemas.first(leaf.items);
      if (last.name !== undefined) last.name = `${last.name || label} ${value.length + 1}`;
      this.reveal(step(pointer, value.push(last) - 1));
      this.restructure(step(pointer, value.length - 1));
    };
    return el("div", { class: "fields" }, editors, button(`+ add to ${label}`, add, { class: "add", id: this.id(pointer, "#add") }));
  }

  editor(schema, parent, key, pointer, { label, kind, removable }) {
    const forms = this.schemas.forms(schema, kind);
    const form = formOf(forms, parent[key]) ?? { shape: "scalar", choices: [], numeric: true };
    const remove = removable && button("×", () => {
      if (Array.isArray(parent)) parent.splice(key, 1);
      else delete parent[key];
      this.restructure(`${pointer.slice(0, pointer.lastIndexOf("/"))}#add`);
    }, { class: "remove", "aria-label": `Remove ${label}` });
    const switcher = forms.length > 1 && select(forms.map((each, k) => [`${k}`, each.label]), `${forms.indexOf(form)}`, (k) => {
      parent[key] = this.schemas.blank(forms[k], parent[key]);
      this.reveal(pointer);
      this.restructure(`${pointer}#form`);
    }, { class: form.kind ? "form uncertain" : "form", id: this.id(pointer, "#form"), "aria-label": `Form of ${label}`, title: "One value, a distribution or another form" });
    const about = { label, pointer, remove, switcher, title: schema.description };
    return form.shape === "scalar" ? this.field(form, parent, key, about) : this.group(form, parent[key], about);
  }

  field(form, parent, key, { label, pointer, remove, switcher, title }) {
    const id = this.id(pointer);
    const unit = this.hints.unit(form.kind);
    const caption = el("label", { for: id, title: title ?? label }, label);
    const describe = () => fill(caption, unit && (typeof parent[key] === "number" || parent[key] === "") ? `${label} (${unit})` : label);
    const set = (value) => {
      parent[key] = value;
      describe();
      this.changed();
    };
    let control, suggestions;
    if (form.boolean) {
      control = el("input", { id, type: "checkbox", checked: parent[key], onchange: () => set(control.checked) });
    } else if (form.closed) {
      const choices = [...new Set([...form.choices, parent[key]])];
      control = select(choices.map((each) => [`${each}`, words(`${each}`)]), `${parent[key]}`, (text) => {
        set(choices.find((each) => `${each}` === text));
        this.render();
      }, { id });
    } else {
      const choices = [...form.choices, ...this.hints.suggestions(key)];
      suggestions = choices.length > 0 && el("datalist", { id: `${id}#list` }, choices.map((value) => el("option", { value })));
      const typed = typeof parent[key] === "object" ? JSON.stringify(parent[key]) : `${parent[key]}`;
      const read = () => set(form.numeric && NUMBER.test(control.value.trim()) ? Number(control.value) : control.value);
      control = el("input", { id, type: "text", value: typed, list: suggestions && suggestions.id, autocomplete: "off", oninput: read });
    }
    return el("div", { class: "field", "data-pointer": pointer },
      el("div", { class: "caption" }, describe(), remove), el("div", { class: "control" }, control, switcher, suggestions));
  }

  group(form, value, { label, pointer, remove, switcher, title }) {
    const body = el("div");
    const build = () => fill(body, switcher, form.shape === "array"
      ? this.items(form.leaf, value, pointer, label)
      : this.members(form.leaf, value, pointer, form.leaf.kind, form.tag ? [form.tag] : []));
    const summary = el("summary", { id: this.id(pointer), title }, label, " ", el("span", { class: "soft" }, gist(form, value)));
    const details = el("details", { open: this.open.has(pointer) }, summary, body);
    // A long survey is built only if it is opened.
    if (details.open) build();
    details.addEventListener("toggle", () => {
      if (details.open === this.open.has(pointer)) return;
      if (!details.open) return this.open.delete(pointer);
      this.open.add(pointer);
      build();
      this.placeErrors();
    });
    return el("div", { class: "group", "data-pointer": pointer }, details, remove);
  }
}

function gist(form, value) {
  if (form.shape === "array") return `(${value.length})`;
  if (form.tag) return form.label;
  const shownKeys = Object.keys(value).filter((key) => key !== "name" && typeof value[key] !== "object");
  return shownKeys.slice(0, 3).map((key) => `${words(key)} ${value[key]}`).join(", ");
}
