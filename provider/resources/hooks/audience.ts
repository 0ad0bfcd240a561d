import { type ResourceType, typeToken } from "../wire";
import type { Audience } from "./change/show-change";

const TYPES = { datasource: "Datasource", pipe: "Pipe", connection: "Connection", token: "Token" } as const;

/** The URN of a child of a `Project`, which is named after its parent. */
export function childUrn(projectUrn: string, type: ResourceType, name?: string): string {
  const [stack, project, projectType, ...projectName] = projectUrn.split("::");
  const childName = projectName.join("::") + (name === undefined ? "" : `-${name}`);
  return [stack, project, `${projectType}$${typeToken(type)}`, childName].join("::");
}

/** Prints under the children that the project has or had. Other people's resources go under its `Deployment`. */
export function projectAudience(projectUrn: string, isChild: (key: string) => boolean): Audience {
  const whole = childUrn(projectUrn, "Deployment");
  return {
    whole,
    urnOf: ({ kind, name }) => (isChild(`${name}.${kind}`) ? childUrn(projectUrn, TYPES[kind], name) : whole),
  };
}

/** Prints under the stack. */
export const STACK_AUDIENCE: Audience = { urnOf: () => undefined };
