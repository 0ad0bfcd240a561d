/** Words of the language, what generated modules import or rely on, and the client's own properties. */
const UNAVAILABLE = `
  arguments async await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield
  exports globalThis module require __dirname __filename __esModule __proto__ __createBinding __exportStar __importStar
  constructor hasOwnProperty isPrototypeOf propertyIsEnumerable then toJSON toLocaleString toString valueOf
  engine node p secret t defineConnection defineCopyPipe defineDatasource defineDynamoDBConnection defineEndpoint
  defineGCSConnection defineKafkaConnection defineMaterializedView definePipe defineProject defineS3Connection
  defineSinkPipe defineToken
  client datasources getContext ingest ingestBatch jobs pipe query run sql tokens`;

/** `top_pages` as `topPages`. Leading underscores stay, because they often tell two resources apart. */
function camelCase(name: string): string {
  const words =
    name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .match(/[A-Za-z\d]+/g) ?? [];
  const plain = words.map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word));
  const joined = plain.map(
    (word, index) => (index === 0 ? word.charAt(0).toLowerCase() : word.charAt(0).toUpperCase()) + word.slice(1),
  );
  return (/^_*/.exec(name)?.[0] ?? "") + joined.join("");
}

/** Hands out names for constants, each once. */
export class Identifiers {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set([...UNAVAILABLE.trim().split(/\s+/), ...taken]);
  }

  /** The name in camel case; if that is taken, with what it is after it: `eventsPipe`, `eventsPipe2`. */
  claim(name: string, what: string): string {
    const camel = camelCase(name);
    const base = /^_*[A-Za-z]|^_+\d/.test(camel) ? camel : what.toLowerCase() + camel.replace(/^_+/, "");
    for (let attempt = 0; ; attempt++) {
      const candidate = attempt === 0 ? base : `${base}${what}${attempt === 1 ? "" : attempt}`;
      if (this.taken.has(candidate)) continue;
      this.taken.add(candidate);
      return candidate;
    }
  }
}
