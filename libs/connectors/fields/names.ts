const MOST_LISTED = 40;

/** What is left of a name without regard to case, surrounding spaces, or how its accents are encoded. */
export function loosely(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** Names in quotes, for a message. */
export function listNames(names: readonly string[]): string {
  const listed = names.slice(0, MOST_LISTED).map((name) => JSON.stringify(name.slice(0, 100)));
  return listed.join(', ') + (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');
}
