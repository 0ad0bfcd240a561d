/** A frozen copy without the keys whose value is undefined: in the model, an absent option is an absent key. */
export function compact<Model extends object>(model: Model): Model {
  const present: Partial<Model> = {};
  for (const key in model) if (model[key] !== undefined) present[key] = model[key];
  return Object.freeze(present as Model);
}
