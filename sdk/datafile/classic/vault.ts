import { secret, secretReferences } from "../../schema/secret";
import type { Notes } from "../load/notes";
import { replaceSecrets } from "../syntax/file-template";
import type { Place } from "../syntax/source";

/** Shorter values, such as the `user` of a local set-up, are ordinary words as well. */
const MIN_RECOGNISED_LENGTH = 6;
const MENTIONS_CREDENTIAL =
  /\b(?:KAFKA_KEY|\w+_(?:SECRET|PASSWORD|ACCESS_KEY|ACCESS_ID|CREDENTIALS_JSON))(?<!tb_secret)[\s=]|:\/\/[^\s/:@]*:[^\s@/]+@|\bp\.eyJ/i;

/** Where a credential stood, and the secret that takes its place. */
export interface Finding {
  readonly place: Place;
  /** `KAFKA_SECRET`, or `The password of postgresql()`. */
  readonly subject: string;
  readonly secretName: string;
  readonly value?: string;
}

/** The credentials found in one load. They leave it only through `onCredential`. */
export class Vault {
  private readonly values = new Map<string, string>();
  /** For each name that `freeName` was asked for, the name it gave to each value. */
  private readonly numbered = new Map<string, Map<string, string>>();

  constructor(private readonly onCredential?: (secretName: string, value: string, isDefault: boolean) => void) {}

  /** Takes a credential, and gives the reference to write in its place. */
  hide({ place, subject, secretName, value }: Finding, notes: Notes): string {
    notes.convert(place, `${subject} became the secret ${secretName}. Give that secret its value before you deploy.`);
    const known = this.values.get(secretName);
    if (value !== undefined && known === undefined) {
      this.values.set(secretName, value);
      this.onCredential?.(secretName, value, false);
    } else if (value !== undefined && value !== known) {
      notes.report(place, `${subject} differs from another value for the secret ${secretName}. Make them the same.`);
    }
    return secret(secretName);
  }

  /** A secret's default is a credential in plain text too. */
  withoutDefaults(text: string, place: Place, notes: Notes): string {
    return replaceSecrets(text, (tag) => {
      const [reference] = secretReferences(tag);
      if (!reference?.default) return tag;
      const { name } = reference;
      notes.convert(
        place,
        `The default of the secret ${name} was left out. Give the secret its value before you deploy.`,
      );
      this.onCredential?.(name, reference.default, true);
      return secret(name);
    });
  }

  /** The name itself, or with a number when it already stands for another value. */
  freeName(name: string, value: string): string {
    const names = this.numbered.get(name) ?? new Map<string, string>();
    const free = names.get(value) ?? (names.size === 0 ? name : `${name}_${names.size + 1}`);
    this.numbered.set(name, names.set(value, free));
    return free;
  }

  /** Whether a comment may hold a credential, such as a line that was commented out. */
  mayBeIn(comment: string): boolean {
    const isIn = (value: string): boolean => value.length >= MIN_RECOGNISED_LENGTH && comment.includes(value);
    return MENTIONS_CREDENTIAL.test(comment) || [...this.values.values()].some(isIn);
  }
}
