import type { Route } from "./route";

export interface Match<Request> {
  readonly route: Route<Request>;
  /** Still URL-encoded. */
  readonly params: Readonly<Record<string, string | undefined>>;
}

/** Finds the first route that fits a request. */
export class Router<Request> {
  private readonly entries: readonly { route: Route<Request>; methods: readonly string[]; pattern: RegExp }[];

  constructor(routes: readonly Route<Request>[]) {
    this.entries = routes.map((route) => ({ route, methods: [route.method].flat(), pattern: patternOf(route.path) }));
  }

  match(method: string, path: string): Match<Request> | undefined {
    for (const { route, methods, pattern } of this.entries) {
      const found = methods.includes(method) ? pattern.exec(path) : null;
      if (found) return { route, params: found.groups ?? {} };
    }
    return undefined;
  }

  /** The methods that the path has routes for. */
  methodsFor(path: string): string[] {
    return [...new Set(this.entries.filter(({ pattern }) => pattern.test(path)).flatMap(({ methods }) => methods))];
  }
}

function patternOf(path: string | RegExp): RegExp {
  if (typeof path !== "string") return path;
  return new RegExp(`^${path.replaceAll(".", "\\.").replace(/:(\w+)/g, "(?<$1>[^/]+)")}$`);
}
