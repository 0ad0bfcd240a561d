/** Stands in the model for a value that is not known yet. */
export const UNKNOWN_VALUE = "known_after_apply";

/** Whether text holds a stand-in for a Pulumi Output or a secret, so that nothing can be said about its value. */
export function isPlaceholder(text: string): boolean {
  return text.includes(UNKNOWN_VALUE) || /pulumi_input_\d+_|\{\{\s*tb_(?:secret|var)\b/.test(text);
}
