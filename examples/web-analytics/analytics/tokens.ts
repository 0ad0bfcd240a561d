import { defineToken } from "pulumi-tinybird/sdk";
import * as endpoints from "./endpoints";

/** Public: it stands in the page's HTML, and can only append events. */
export const tracker = defineToken("tracker");

/** For back-office reports across tenants. Browsers get a JWT for one tenant instead. */
export const reports = defineToken("reports", { read: Object.values(endpoints) });
