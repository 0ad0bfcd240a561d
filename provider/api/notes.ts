import { ApiError } from "./api-error";
import { parseTimestamp } from "./pacing";
import { createSecret, deleteSecret, listVariables, NOTE_PREFIX } from "./secrets";
import type { TinybirdApi } from "./tinybird-api";

const EXPLANATION = "A note of a pulumi-tinybird run that has not finished. The next `pulumi up` removes it.";

export interface Note {
  readonly fields: readonly string[];
  /** By the server's clock. NaN when the note exists in this process only. */
  readonly writtenAt: number;
}

/** A token that may deploy but not touch secrets, or a workspace at its cap, gets by on this process's memory. */
function unlessRefused(error: unknown): undefined {
  if (error instanceof ApiError && !error.outcomeUnknown) return undefined;
  throw error;
}

/**
 * What a run is about to do, written where the next run finds it on any machine.
 *
 * Pulumi saves state only after a hook returns, and Tinybird records no author on a deployment or a resource. So
 * after a kill, nothing else tells our own half-finished work from somebody else's. A note is the name of a
 * workspace secret, the one thing that can be written outside a deployment.
 */
export class Notes {
  readonly #api: TinybirdApi;
  readonly #prefix: string;
  #loaded?: Promise<Map<string, Note>>;

  /** @param author Letters and digits that no other stack has. */
  constructor(api: TinybirdApi, author: string) {
    this.#api = api;
    this.#prefix = `${NOTE_PREFIX}${author}_`;
  }

  async list(): Promise<Note[]> {
    return [...(await this.#byName()).values()];
  }

  /** True also when the notes cannot be read. */
  mayHaveAny(): Promise<boolean> {
    return this.list().then(
      (notes) => notes.length > 0,
      () => true,
    );
  }

  async has(...fields: string[]): Promise<boolean> {
    return (await this.#byName()).has(this.#nameOf(fields));
  }

  /** Fields hold letters and digits only. */
  async write(...fields: string[]): Promise<void> {
    if (await this.has(...fields)) return;
    const name = this.#nameOf(fields);
    const written = await createSecret(this.#api, name, EXPLANATION).catch(unlessRefused);
    (await this.#byName()).set(name, { fields, writtenAt: parseTimestamp(written?.updated_at) });
  }

  /** Takes a note as written, for this process only. */
  async recall(...fields: string[]): Promise<void> {
    if (!(await this.has(...fields))) (await this.#byName()).set(this.#nameOf(fields), { fields, writtenAt: NaN });
  }

  async erase(which: (note: Note) => boolean = () => true): Promise<void> {
    const notes = await this.#byName();
    const chosen = [...notes].filter(([, note]) => which(note)).map(([name]) => name);
    chosen.forEach((name) => notes.delete(name));
    await Promise.all(chosen.map((name) => deleteSecret(this.#api, name).catch(unlessRefused)));
  }

  #nameOf(fields: readonly string[]): string {
    return this.#prefix + fields.join("_");
  }

  #byName(): Promise<Map<string, Note>> {
    return (this.#loaded ??= this.#load());
  }

  async #load(): Promise<Map<string, Note>> {
    const variables = (await listVariables(this.#api).catch(unlessRefused)) ?? [];
    return new Map(
      variables
        .filter(({ name }) => name.startsWith(this.#prefix))
        .map(({ name, updated_at }) => [
          name,
          { fields: name.slice(this.#prefix.length).split("_"), writtenAt: parseTimestamp(updated_at) },
        ]),
    );
  }
}
