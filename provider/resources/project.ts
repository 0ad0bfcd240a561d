import * as pulumi from "@pulumi/pulumi";
import type {
  ConnectionsDefinition,
  DatasourcesDefinition,
  PipesDefinition,
  TokensDefinition,
} from "../../sdk/schema/definitions/project-config";
import type { ProjectArgs } from "./args";
import type { Deployment } from "./deployment";
import type { Connection, Datasource, Pipe } from "./file-resources";
import { prepareProject } from "./prepare-project";
import { type Children, createChildren } from "./project-children";
import { plainly } from "./tinybird-resource";
import type { Token } from "./token";

type None = Record<never, never>;

/**
 * Pulumi takes several source-mapped stack traces for each property of each resource, only to explain a leaked
 * promise. For hundreds of children that is most of what registering them costs.
 */
function withoutTraces<T>(step: () => T): T {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 0;
  try {
    return step();
  } finally {
    Error.stackTraceLimit = limit;
  }
}

function find<T>(children: ReadonlyMap<string, T>, kind: string, name: string): T {
  const child = children.get(name);
  if (child) return child;
  throw new pulumi.RunError(
    `The project has no ${kind} "${name}". It has: ${[...children.keys()].join(", ") || "none"}.`,
  );
}

function byKey<Definitions extends Record<string, { readonly _name: string }>, T>(
  definitions: Definitions | undefined,
  child: (name: string) => T,
): Record<keyof Definitions, T> {
  const entries = Object.entries(definitions ?? {}).map(([key, { _name }]) => [key, child(_name)]);
  return Object.fromEntries(entries);
}

/**
 * A Tinybird project: datasources, pipes, connections and tokens that change together, in one deployment.
 *
 * @example
 * const analytics = new tinybird.Project("analytics", {
 *   datasources: { events },
 *   pipes: { topPages },
 *   tokens: { dashboard },
 * });
 * export const url = analytics.pipes.topPages.url;
 */
export class Project<
  TDatasources extends DatasourcesDefinition = None,
  TPipes extends PipesDefinition = None,
  TConnections extends ConnectionsDefinition = None,
  TTokens extends TokensDefinition = None,
>
  extends pulumi.ComponentResource
{
  /** The resources, by the keys of the arguments. For one that has no key, use the methods below. */
  readonly datasources: Readonly<Record<keyof TDatasources, Datasource>>;
  readonly pipes: Readonly<Record<keyof TPipes, Pipe>>;
  readonly connections: Readonly<Record<keyof TConnections, Connection>>;
  readonly tokens: Readonly<Record<keyof TTokens, Token>>;
  readonly deployment: Deployment;
  /** The API's URL: the `baseUrl` of a client. */
  readonly host: pulumi.Output<string>;
  /** The deployment that was live when the project last changed. */
  readonly deploymentId: pulumi.Output<string>;
  /** The branch's name, or undefined on the main workspace. */
  readonly branch: pulumi.Output<string | undefined>;
  readonly #children: Children;

  constructor(
    name: string,
    args: ProjectArgs<TDatasources, TPipes, TConnections, TTokens>,
    opts: pulumi.ComponentResourceOptions = {},
  ) {
    const prepared = plainly(`Project "${name}"`, () => prepareProject(args, opts));
    super("tinybird:index:Project", name, {}, opts);
    this.#children = withoutTraces(() => createChildren(this, name, prepared));

    this.datasources = byKey(args.datasources, (child) => this.datasource(child));
    this.pipes = byKey(args.pipes, (child) => this.pipe(child));
    this.connections = byKey(args.connections, (child) => this.connection(child));
    this.tokens = byKey(args.tokens, (child) => this.token(child));
    this.deployment = this.#children.deployment;
    this.host = this.deployment.host;
    this.deploymentId = this.deployment.deploymentId;
    this.branch = pulumi.output(this.#children.branch?.name);
    this.registerOutputs();
  }

  /** A datasource by its name in Tinybird, such as one that came from `include`. */
  datasource(name: string): Datasource {
    return find(this.#children.datasources, "datasource", name);
  }

  /** A pipe by its name in Tinybird. */
  pipe(name: string): Pipe {
    return find(this.#children.pipes, "pipe", name);
  }

  /** A connection by its name in Tinybird. */
  connection(name: string): Connection {
    return find(this.#children.connections, "connection", name);
  }

  /** A token by its name in Tinybird. */
  token(name: string): Token {
    return find(this.#children.tokens, "token", name);
  }

  /**
   * The variables from which `createClient` configures itself, for a Lambda or a container.
   * @param token One of the project's tokens, or its key or name.
   * @example environment: { variables: analytics.environment("dashboard") }
   */
  environment(token: Token | (keyof TTokens & string) | (string & None)): ClientEnvironment {
    const chosen =
      typeof token !== "string" ? token : Object.hasOwn(this.tokens, token) ? this.tokens[token] : this.token(token);
    return { TINYBIRD_URL: this.host, TINYBIRD_TOKEN: chosen.value };
  }
}

/** `TINYBIRD_TOKEN` is a Pulumi secret. */
export type ClientEnvironment = Readonly<Record<"TINYBIRD_URL" | "TINYBIRD_TOKEN", pulumi.Output<string>>>;
