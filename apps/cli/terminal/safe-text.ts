/** Control characters, which a terminal would obey, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a user or an event, on one line and unable to command the terminal. JSON stays the same JSON. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** As `safeText`, but keeps line breaks and tabs. */
export function safeLines(text: string): string {
  return text.replace(/[^\n\t]+/g, safeText);
}
