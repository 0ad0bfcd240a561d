import * as babel from "prettier/plugins/babel";
import * as estree from "prettier/plugins/estree";
import { format } from "prettier/standalone";

const PRINT_WIDTH = 120;

/** Lays TypeScript out as Prettier does. What is inside template literals stays as it is. */
export function formatCode(code: string): Promise<string> {
  const plugins = [babel, estree];
  return format(code, { parser: "babel-ts", plugins, printWidth: PRINT_WIDTH, embeddedLanguageFormatting: "off" });
}
