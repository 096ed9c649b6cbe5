// The dialog in which a visitor pairs a model with a method.

import { byId, element } from "./elements.js";
import { describe, menu, named } from "./menu.js";

const ENGINES = "Other engines";
const dialog = byId("picker");
const form = dialog.querySelector("form");
const checked = (name) => form.querySelector(`[name=${name}]:checked`)?.value;

function list(name, entries, chosen) {
  const groups = [...new Set(entries.map((entry) => entry.group))];
  return groups.map((group) => {
    const members = entries.filter((entry) => entry.group === group);
    const options = members.map((entry) => {
      const radio = element("input", { type: "radio", name, value: entry.name, checked: entry.name === chosen });
      return element("label", { className: "option" }, radio, element("span", {}, entry.title), element("code", {}, entry.name));
    });
    if (!members[0].folded) return element("div", {}, element("h3", {}, group), ...options);
    const open = Boolean(named(members, chosen));
    return element("details", { open }, element("summary", {}, group), ...options);
  });
}

/** Greys out the methods that the model cannot use, and returns the system now chosen. */
function settle(voice) {
  const model = named(voice.models, checked("model"));
  const radios = [...form.querySelectorAll("[name=method]")];
  for (const radio of radios) radio.disabled = !model?.methods.includes(radio.value);
  if (model && !model.methods.includes(checked("method"))) {
    const usable = radios.filter((radio) => !radio.disabled);
    (usable.find((radio) => radio.value === "scaled") ?? usable[0]).checked = true;
  }
  const system = model ? `${model.name}.${checked("method")}` : checked("model");
  const words = describe(voice, system).parts.map((part) =>
    element("span", {}, element("b", {}, `${part.title}. `), part.description),
  );
  byId("picker-words").replaceChildren(...words);
  return system;
}

/** Calls `use(system)` during the click that confirms, so that it may start sound. */
export function pick(voice, current, use) {
  const [model, method] = current.split(".");
  const engines = menu.engines.map((engine) => ({ ...engine, group: ENGINES }));
  byId("picker-models").replaceChildren(...list("model", [...voice.models, ...engines], model));
  byId("picker-methods").replaceChildren(...list("method", menu.methods, method));
  settle(voice);
  form.onchange = () => settle(voice);
  form.onsubmit = (event) => {
    if (event.submitter.value === "use") use(settle(voice));
  };
  dialog.showModal();
  form.querySelector("[name=model]:checked").focus();
}
