/** What one template may cost. Each is far above what real pipes need, and refused quickly when passed. */
export const TEMPLATE_LIMITS = Object.freeze({
  /** Characters in a template, in its output, in a value, and in a pipe with its nodes inlined. */
  characters: 2_000_000,
  /** Blocks inside blocks. */
  blockNesting: 64,
  /** Depth of one expression or value. */
  expressionNesting: 100,
  /** Nodes and pipes that read one another. */
  nodeNesting: 100,
  /** Turns of all loops together. */
  iterations: 100_000,
  /** Values handled in one rendering; a list counts as its items, and a string by its length. */
  work: 5_000_000,
  integerBits: 1024,
});
