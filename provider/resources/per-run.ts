import * as pulumi from "@pulumi/pulumi";

/** A value that is made once for each run of the program. The Automation API can make many runs in one process. */
export function perRun<T>(make: () => T): () => T {
  const values = new WeakMap<object, T>();
  return () => {
    const run = pulumi.runtime.getStackResource() ?? values;
    const value = values.get(run) ?? make();
    values.set(run, value);
    return value;
  };
}
