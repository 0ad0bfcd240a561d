/** Tokens: who a request is from, and what it may do. */
export { canAppend, canSee, hasScope, readsEverything, requireRead, requireScope, type Auth } from "./access";
export { authenticate } from "./authenticate";
export { tokenRoutes } from "./token-routes";
export { adminToken, inheritTokens, syncTokens } from "./token-store";
