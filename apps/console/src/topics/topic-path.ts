/** The topics of a job carry its name, which may hold any character. */
export function topicPath(name: string): string {
  return `/topics/${encodeURIComponent(name)}`;
}
