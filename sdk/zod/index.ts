export { eventSchema, validateEvent } from "./event-schema";
