/** The longest event: a line, a CSV row, an element of a JSON array or a message. */
export const MAX_RECORD_BYTES = 8 * 1024 * 1024;

/** How many objects and lists may stand inside each other. */
export const MAX_NESTING = 100;

/** As many as a spreadsheet has. */
export const MAX_COLUMNS = 16_384;

export const TOO_LONG = `The record is longer than the limit of ${MAX_RECORD_BYTES / 1024 / 1024} MiB.`;
