import type { RawDirective, ResourceKind, TokenGrant } from "../schema/model";
import { keyOf } from "../schema/project-model";
import { array, inlineObject, object, quoted, setting, type Code } from "./syntax";

/** The constant that holds a definition. */
export interface Binding {
  readonly identifier: string;
  /** The module that exports it, relative to the generated code's folder, without an extension. */
  readonly module: string;
}

/** What one generated module can name, and what it has used and so must import. */
export class Scope {
  readonly fromSdk = new Set<string>();
  readonly used = new Set<Binding>();

  constructor(private readonly bindings: ReadonlyMap<string, Binding>) {}

  /** An export of the SDK. */
  sdk(name: string): Code {
    this.fromSdk.add(name);
    return name;
  }

  /** A definition's constant, or its name in quotes when no module defines it. */
  reference(kind: ResourceKind | "token", name: string): Code {
    const binding = this.bindings.get(keyOf({ kind, name }));
    if (binding) this.used.add(binding);
    return binding?.identifier ?? quoted(name);
  }

  /** Text that may refer to secrets. */
  setting(text: string | undefined): Code | undefined {
    return setting(text, () => this.sdk("secret"));
  }

  grants(grants: readonly TokenGrant[]): Code | undefined {
    return array(
      grants.map(({ token, scope }) => inlineObject({ token: this.reference("token", token), scope: quoted(scope) })),
    );
  }

  directives(directives: readonly RawDirective[]): Code | undefined {
    const names = [...new Set(directives.map(({ name }) => name))];
    return object(
      names.map((name) => {
        const values = directives.flatMap((other) => (other.name === name ? (this.setting(other.value) ?? []) : []));
        return [name, values.length === 1 ? values[0] : array(values)];
      }),
    );
  }
}
