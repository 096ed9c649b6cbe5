// The voices, models, methods and engines on offer.

export const menu = JSON.parse(document.getElementById("menu").textContent);

const NO_VOICE = { name: "", credit: "", models: [], comparisons: [], best: menu.engines[0]?.name };
export const named = (entries, name) => entries.find((entry) => entry.name === name);

export function findVoice(name) {
  return named(menu.voices, name) ?? menu.voices[0] ?? NO_VOICE;
}

/** The plain words for a system, or null if this voice cannot speak with it. */
export function describe(voice, system) {
  const engine = named(menu.engines, system);
  if (engine) return { title: engine.title, parts: [engine], isEngine: true };
  const [modelName, methodName] = system.split(".");
  const model = named(voice.models, modelName);
  if (!model?.methods.includes(methodName)) return null;
  const method = named(menu.methods, methodName);
  return { title: `${model.title} · ${method.title}`, parts: [model, method], isEngine: false };
}

/** A system that is not among those `taken`, if there is one. */
export function suggest(voice, taken) {
  const compared = voice.comparisons.flatMap((comparison) => comparison.systems);
  const choices = [voice.best, ...compared, ...menu.engines.map((engine) => engine.name)];
  return choices.find((system) => !taken.includes(system)) ?? voice.best;
}
