import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";
import { datasources, pipes, tokens } from "./analytics";
import { eventsDraft, eventsEvolved } from "./analytics/evolved";

// In your own project you would edit the definition. The demo picks one of its later versions by config.
const versions = { draft: eventsDraft, evolved: eventsEvolved };
const version = new pulumi.Config().get<"draft" | "evolved">("schema", { allowedValues: ["draft", "evolved"] });

const analytics = new tinybird.Project("analytics", {
  datasources: { ...datasources, events: version ? versions[version] : datasources.events },
  pipes,
  tokens,
});

export const host = analytics.host;
export const topPagesUrl = analytics.pipes.topPages.url;
export const trackerToken = analytics.tokens.tracker.value;
export const reportsToken = analytics.tokens.reports.value;
