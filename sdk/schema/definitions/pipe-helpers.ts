import type { DatasourceDefinition } from "./datasource";
import type { NodeDefinition, NodeLike } from "./node";
import type { AnyPipeOptions, PipeLike } from "./pipe";
import type { CopyConfig, EndpointConfig, MaterializedConfig, SinkConfig } from "./pipe-options";

const optionsOf = (pipe: PipeLike): AnyPipeOptions => pipe.options as AnyPipeOptions;

/** How a pipe is published, or null when it is not. */
export function getEndpointConfig(pipe: PipeLike): EndpointConfig | null {
  const { endpoint } = optionsOf(pipe);
  if (endpoint === true) return { enabled: true };
  return endpoint && endpoint.enabled ? endpoint : null;
}

/** A materialized view's target, or null for any other pipe. A target given by name comes back as that name. */
export function getMaterializedConfig<TTarget = DatasourceDefinition>(
  pipe: PipeLike,
): MaterializedConfig<TTarget> | null {
  return (optionsOf(pipe).materialized as MaterializedConfig<TTarget> | undefined) ?? null;
}

/** A copy pipe's target and schedule, or null for any other pipe. A target given by name comes back as that name. */
export function getCopyConfig<TTarget = DatasourceDefinition>(pipe: PipeLike): CopyConfig<TTarget> | null {
  return (optionsOf(pipe).copy as CopyConfig<TTarget> | undefined) ?? null;
}

/** A sink's destination, or null for any other pipe. */
export function getSinkConfig(pipe: PipeLike): SinkConfig | null {
  return optionsOf(pipe).sink ?? null;
}

/** Whether a pipe is a materialized view. */
export function isMaterializedView(pipe: PipeLike): boolean {
  return getMaterializedConfig(pipe) !== null;
}

/** Whether a pipe is a copy pipe. */
export function isCopyPipe(pipe: PipeLike): boolean {
  return getCopyConfig(pipe) !== null;
}

/** Whether a pipe is a sink. */
export function isSinkPipe(pipe: PipeLike): boolean {
  return getSinkConfig(pipe) !== null;
}

/** A node's name: its own, or one made from its pipe's name and its position. */
export function nodeName(pipeName: string, node: NodeLike, index: number): string {
  return node._name || `${pipeName}_${index + 1}`;
}

/** The names of a pipe's nodes, in order. */
export function getNodeNames(pipe: PipeLike): string[] {
  return optionsOf(pipe).nodes.map((node, index) => nodeName(pipe._name, node, index));
}

/** A pipe's node by name. */
export function getNode(pipe: PipeLike, name: string): NodeDefinition | undefined {
  return optionsOf(pipe).nodes[getNodeNames(pipe).indexOf(name)] as NodeDefinition | undefined;
}
