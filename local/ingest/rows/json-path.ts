import { UserError } from "../../../sdk/schema/user-error";
import { childrenOf, type JsonText, type Selection, selectJson } from "./json-scanner";

/** `[:]`: every item of an array. */
const EACH = Symbol("each");
type Step = string | number | typeof EACH;

const STEP = /\.?\[(?:([:*])|(\d+)|'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")\]|\.([^.[\]]+)/y;

/** The steps of `$.a.b`, `$['a.b']`, `$.a[0]` or `$.a[:].b`. */
export function parseJsonPath(path: string): Step[] {
  const steps: Step[] = [];
  for (let at = 1; at < path.length || !path.startsWith("$"); at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = path.startsWith("$") ? STEP.exec(path) : null;
    if (!match) throw new UserError(`"${path}" is not a JSONPath. Write it like $.a.b, $.items[:] or $['a.b'].`);
    const [, each, index, single, double, plain] = match;
    if (each) steps.push(EACH);
    else if (index) steps.push(Number(index));
    else steps.push(plain ?? (single ?? double ?? "").replace(/\\(.)/g, "$1"));
  }
  return steps;
}

/** Gives the value at each path, or nothing at all when the document is not valid JSON. */
export type Extractor = (document: string) => (JsonText | undefined)[] | undefined;

function selectionAt(root: Selection, steps: readonly Step[]): Selection {
  let selection = root;
  for (const step of steps) {
    if (step === EACH) break;
    const child = selection.children.get(step) ?? { slot: undefined, children: new Map() };
    selection.children.set(step, child);
    selection = child;
  }
  return selection;
}

/** What follows `[:]` is looked up in each item. As in Tinybird, items that lack it are left out. */
function eachItem(steps: readonly Step[]): ((array: JsonText) => JsonText) | undefined {
  const rest = steps.slice(steps.indexOf(EACH) + 1);
  if (!steps.includes(EACH) || rest.length === 0) return undefined;
  const extract = compileSteps([rest]);
  return (array) =>
    array.startsWith("[") ? `[${childrenOf(array).flatMap(([, item]) => extract(item)?.[0] ?? [])}]` : array;
}

function compileSteps(paths: readonly (readonly Step[] | undefined)[]): Extractor {
  const root: Selection = { slot: undefined, children: new Map() };
  const finishers: ((values: (JsonText | undefined)[]) => void)[] = [];
  paths.forEach((steps, index) => {
    if (!steps) return;
    const mapItems = eachItem(steps);
    // A value that several columns read, or that needs more work, is kept in a slot past the columns' own.
    const slot = (selectionAt(root, steps).slot ??= mapItems ? paths.length + index : index);
    if (slot === index) return;
    finishers.push((values) => {
      const value = values[slot];
      values[index] = mapItems && value !== undefined ? mapItems(value) : value;
    });
  });
  const slotCount = finishers.length > 0 ? paths.length * 2 : paths.length;
  return (document) => {
    const values = new Array<JsonText | undefined>(slotCount);
    if (!selectJson(document, root, values)) return undefined;
    for (const finish of finishers) finish(values);
    return values;
  };
}

/** One pass over a document serves all the paths. */
export function compilePaths(paths: readonly (string | undefined)[]): Extractor {
  return compileSteps(paths.map((path) => (path === undefined ? undefined : parseJsonPath(path))));
}
