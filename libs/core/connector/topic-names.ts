/** A plain name, or that of a job's own topic, which starts with whatever the job is called. */
export const TOPIC_NAME =
  /^(?:[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]{0,199}|[^.\p{Cc}]{1,100}\.(?:late|dead-letters))$/u;

export const TOPIC_NAME_RULE =
  "A topic's name has up to 200 letters, digits, underscores, dots, dashes and spaces, and starts with none of the last three.";

const LATE = '.late';
const DEAD_LETTERS = '.dead-letters';

export const lateTopic = (jobName: string): string => jobName + LATE;
export const deadLetterTopic = (jobName: string): string => jobName + DEAD_LETTERS;

/** Whether a name is that of a job's late events or dead letters. Anyone may read those, and only the job writes them. */
export function isReservedTopic(name: string): boolean {
  return name.endsWith(LATE) || name.endsWith(DEAD_LETTERS);
}
