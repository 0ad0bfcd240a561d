import { HttpError } from "../http/http-error";
import type { Store } from "../storage/store";
import { isoTimestamp } from "./stamps";

export interface Secret {
  readonly name: string;
  readonly value: string;
  readonly createdAt: string;
  readonly updatedAt: string;
}

const KEY = "secrets";
const MAX_SECRETS = 100;
const MAX_VALUE_BYTES = 8 * 1024;
const NAME = /^[A-Za-z_]\w*$/;

/** The values behind `tb_secret()`. */
export class Secrets {
  private byName: Readonly<Record<string, string>> | undefined;

  constructor(private readonly store: Store) {}

  list(): readonly Secret[] {
    return this.store.get<readonly Secret[]>(KEY) ?? [];
  }

  /** By name, in an object without a prototype. It is the same object until a secret changes. */
  values(): Readonly<Record<string, string>> {
    this.byName ??= Object.setPrototypeOf(
      Object.fromEntries(this.list().map(({ name, value }) => [name, value])),
      null,
    ) as Record<string, string>;
    return this.byName;
  }

  /** Throws a 404 for an unknown name. */
  get(name: string): Secret {
    const secret = this.list().find((candidate) => candidate.name === name);
    if (!secret) throw new HttpError(404, `Secret '${name}' not found.`);
    return secret;
  }

  create(name: string, value: string): Secret {
    if (!NAME.test(name)) {
      throw new HttpError(
        400,
        `Invalid secret name '${name}'. Use letters, digits and underscores, and no digit first.`,
      );
    }
    if (name in this.values()) throw new HttpError(400, `A secret named '${name}' already exists.`);
    if (this.list().length >= MAX_SECRETS) {
      throw new HttpError(400, `The workspace has reached its limit of ${MAX_SECRETS} secrets.`);
    }
    const now = isoTimestamp();
    const secret = { name, value: checked(name, value), createdAt: now, updatedAt: now };
    this.replaceAll([...this.list(), secret]);
    return secret;
  }

  update(name: string, value: string): Secret {
    const secret = { ...this.get(name), value: checked(name, value), updatedAt: isoTimestamp() };
    this.replaceAll(this.list().map((other) => (other.name === name ? secret : other)));
    return secret;
  }

  delete(name: string): void {
    const secret = this.get(name);
    this.replaceAll(this.list().filter((other) => other !== secret));
  }

  replaceAll(secrets: readonly Secret[]): void {
    this.store.set(KEY, secrets);
    this.byName = undefined;
  }
}

function checked(name: string, value: string): string {
  if (Buffer.byteLength(value) <= MAX_VALUE_BYTES) return value;
  throw new HttpError(400, `The value of secret '${name}' is over the limit of ${MAX_VALUE_BYTES} bytes.`);
}
