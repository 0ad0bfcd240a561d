type Brand = "validator" | "param" | "datasource" | "pipe" | "node" | "connection" | "token" | "project";

// The symbols are those of @tinybirdco/sdk, so that each package recognises the other's objects.
const symbolOf = (brand: Brand): symbol => Symbol.for(`tinybird.${brand}`);

/** Marks an object as a definition and freezes it. */
export function branded<T extends object>(brand: Brand, value: T): T {
  return Object.freeze(Object.assign(value, { [symbolOf(brand)]: true }));
}

/** Whether a value was made by the builders of that brand, here or in `@tinybirdco/sdk`. */
export function hasBrand(value: unknown, brand: Brand): boolean {
  return typeof value === "object" && value !== null && Reflect.get(value, symbolOf(brand)) === true;
}
