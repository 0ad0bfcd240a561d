import { UserError } from "../../sdk/schema/user-error";

// Pulumi is an optional peer, so that an application which only queries does not install it.
try {
  require.resolve("@pulumi/pulumi");
} catch {
  throw new UserError(
    '"pulumi-tinybird" holds the Pulumi resources, and needs `npm install @pulumi/pulumi`. ' +
      'An application that only defines and queries imports "pulumi-tinybird/sdk" instead.',
  );
}
