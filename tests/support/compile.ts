import { join } from "node:path";
import ts from "typescript";
import { root } from "./process";

export interface CompileError {
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  readonly message: string;
}

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  moduleResolution: ts.ModuleResolutionKind.NodeNext,
  types: [],
  lib: ["lib.es2023.d.ts", "lib.dom.d.ts", "lib.dom.iterable.d.ts", "lib.dom.asynciterable.d.ts"],
  paths: { "pulumi-tinybird/sdk": [join(root, "sdk/index.ts")] },
};

/** What `tsc --strict` says about these files, with `pulumi-tinybird/sdk` taken from its source. */
export function compileErrors(files: readonly string[], options: ts.CompilerOptions = {}): CompileError[] {
  const program = ts.createProgram(files, { ...OPTIONS, ...options });
  return files.flatMap((file) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} does not exist`);
    const found = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    if (options.declaration) found.push(...program.getDeclarationDiagnostics(source));
    return found.map(({ start = 0, messageText }) => ({
      file,
      line: source.getLineAndCharacterOfPosition(start).line + 1,
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
    }));
  });
}
