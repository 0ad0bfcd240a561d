import { didYouMean } from "../../sdk/schema/closest";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { LiveProject } from "./read-live";

interface Named {
  readonly kind?: string;
  readonly name: string;
}

/** A pattern matches a name, or a file name such as `events.datasource`. */
function matcherOf(pattern: string): (item: Named) => boolean {
  const pieces = pattern.split(/\*+/).map((piece) => piece.replace(/\W/g, "\\$&"));
  const expression = new RegExp(`^${pieces.join(".*")}$`);
  return ({ kind = "", name }) => expression.test(name) || expression.test(keyOf({ kind, name }));
}

/** The part of a workspace that `--only` names. A pattern that matches nothing is a mistake. */
export function selectPart(live: LiveProject, only: readonly string[]): LiveProject {
  const patterns = only
    .flatMap((item) => item.split(","))
    .map((item) => item.trim())
    .filter(Boolean);
  const all: Named[] = [...resourcesOf(live.project), ...live.project.tokens, ...live.leftOut];
  const problems = patterns
    .filter((pattern) => !all.some(matcherOf(pattern)))
    .map((pattern) => ({
      message: `--only: nothing in the workspace matches "${pattern}".${didYouMean(
        pattern,
        all.map(({ name }) => name),
      )}`,
    }));
  if (problems.length > 0) throw new UserError(problems);
  const matchers = patterns.map(matcherOf);
  const isChosen = (item: Named): boolean => matchers.some((matches) => matches(item));
  const project = projectOf(resourcesOf(live.project).filter(isChosen), live.project.tokens.filter(isChosen));
  return { ...live, project, leftOut: live.leftOut.filter(isChosen) };
}
