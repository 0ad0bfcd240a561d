/** Each matches the secret part of a text that gives itself away, wherever it stands. */
const SHAPES = [
  // The password of a URL.
  /(?<=:\/\/[^\s/:@]{0,256}:)[^\s/{}]+(?=@)/,
  // A Tinybird token.
  /\bp\.eyJ[\w-]{8,}\.[\w-]+/,
  // A signed or keyed URL. What starts like a placeholder is none.
  /(?<=https?:\/\/\S{1,512}[?&][\w-]{0,32}(?:token|api[_-]?key|secret|password|signature|sig)=)[\w%+/=.~-]{8,}/,
  // An Azure connection string.
  /(?<=\b(?:AccountKey|SharedAccessSignature)=)[^\s;'"{}]+/,
];
const ANY_SHAPE = new RegExp(SHAPES.map(({ source }) => source).join("|"), "gi");
/** Spares most text the slower search. */
const MAY_HAVE_ONE = /:\/\/|p\.eyJ|AccountKey=|SharedAccessSignature=/i;
const PLACEHOLDER = /^(?:\*+|x+|\$\w+|<[^>]*>|password|(?:your|my)[_-]\w+)$/i;
const MASK = "***";

/** The text with `***` in the place of everything that has the shape of a credential. */
export function maskCredentials(text: string): string {
  return MAY_HAVE_ONE.test(text) ? text.replace(ANY_SHAPE, (found) => (PLACEHOLDER.test(found) ? found : MASK)) : text;
}

/** Whether some part of a text has the shape of a credential. */
export function looksLikeCredential(text: string): boolean {
  return maskCredentials(text) !== text;
}
