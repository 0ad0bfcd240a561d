import { UserError } from "../../sdk/schema/user-error";

export interface Answer {
  readonly status: number;
  readonly text: string;
}

/** The message in a refusal, or its whole body when it has none. */
export function errorIn({ text }: Answer): string {
  try {
    const { error } = JSON.parse(text) as { error?: unknown };
    return typeof error === "string" ? error : text;
  } catch {
    return text;
  }
}

/** One workspace of the server that the tests run on. */
export class Client {
  constructor(
    readonly url: string,
    private readonly token: string,
  ) {}

  /** Resolves whatever the status. With a body it is a POST. */
  async send(path: string, body?: BodyInit, headers: Readonly<Record<string, string>> = {}): Promise<Answer> {
    const method = body === undefined ? "GET" : "POST";
    const response = await fetch(this.url + path, {
      method,
      body,
      headers: { ...headers, authorization: `Bearer ${this.token}` },
    });
    return { status: response.status, text: await response.text() };
  }

  /** The body of a request that has to succeed. A refusal is a `UserError` about `subject`. */
  async call(subject: string, ...request: Parameters<Client["send"]>): Promise<string> {
    const answer = await this.send(...request);
    if (answer.status >= 400) throw new UserError(`${subject}: ${errorIn(answer)}`);
    return answer.text;
  }

  async json<Reply>(subject: string, ...request: Parameters<Client["send"]>): Promise<Reply> {
    return JSON.parse(await this.call(subject, ...request)) as Reply;
  }
}
