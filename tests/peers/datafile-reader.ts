import type { Datafile } from "../../sdk/schema/model";
import { runPython } from "../support/tb";

export type TbNode = Record<string, unknown> & { name: string };

/** What `tb`'s parser makes of a file, or its refusal. */
export interface TbReading {
  error?: string;
  description: string | null;
  tags: string[];
  tokens: { token_name: string; permission: string }[];
  shared_with: string[];
  nodes: TbNode[];
}

const SCRIPT = `
import contextlib, dataclasses, io, json, sys
from tinybird.datafile.parse_connection import parse_connection
from tinybird.datafile.parse_datasource import parse_datasource
from tinybird.datafile.parse_pipe import parse_pipe

request = json.load(sys.stdin)

def read(file):
    common = dict(content=file["text"], skip_eval=True)
    try:
        if file["kind"] == "pipe":
            doc, _ = parse_pipe(file["name"], ignore_secrets=True, **common)
        else:
            parser = parse_datasource if file["kind"] == "datasource" else parse_connection
            doc, _ = parser(file["name"], secrets=request["secrets"], **common)
    except Exception as error:
        return dict(error=str(error) or type(error).__name__)
    return dict(description=doc.description, tags=doc.filtering_tags or [], tokens=doc.tokens,
                shared_with=doc.shared_with, nodes=doc.nodes)

with contextlib.redirect_stderr(io.StringIO()):
    readings = [read(file) for file in request["files"]]
print(json.dumps(readings, default=dataclasses.asdict))
`;

export function readWithTb(files: readonly Datafile[], secrets: Record<string, string> = {}): Promise<TbReading[]> {
  return runPython(SCRIPT, { files, secrets });
}
