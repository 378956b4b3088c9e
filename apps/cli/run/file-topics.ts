import { resolve } from 'node:path';
import { fileSource } from '#connectors/file/file-source.js';
import { stdinSource } from '#connectors/stdio/stdin-source.js';
import type { TopicAccess } from '#core/connector/topics.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { JobError } from '#core/errors.js';
import type { JobPlan } from '#core/graph/plan.js';

function topicsOf(plan: JobPlan, type: 'source' | 'sink'): string[] {
  return plan.nodes.flatMap(({ connector, ...node }) =>
    node.type === type && connector?.connector === 'topic' && connector.target ? [connector.target] : [],
  );
}

/**
 * Stands in for a server's topics, so that a job can be tried unchanged. A topic that is read is a file, and what
 * is written to one is printed: as it is, or as `{ topic, value }` if the job writes to several.
 */
export function fileTopics(plan: JobPlan, inputs: Readonly<Record<string, string>>): TopicAccess {
  const read = [...new Set(topicsOf(plan, 'source'))];
  const unused = Object.keys(inputs).find((topic) => !read.includes(topic));
  if (unused !== undefined)
    throw new JobError(
      `--input names the topic "${unused}", but the job reads ${read.length > 0 ? `only ${read.join(', ')}` : 'no topic'}.`,
    );
  const missing = read.find((topic) => !Object.hasOwn(inputs, topic));
  if (missing !== undefined)
    throw new JobError(
      `The job reads the topic "${missing}", and topics live on a server. Try it on a file with --input ${missing}=FILE, or run it on a server with "tidemark submit".`,
    );
  if (topicsOf(plan, 'source').filter((topic) => inputs[topic] === '-').length > 1)
    throw new JobError('Standard input can be read by one source only. Give --input a file.');

  const several = new Set(topicsOf(plan, 'sink')).size > 1;
  return {
    source: (topic) => (inputs[topic] === '-' ? stdinSource() : fileSource(resolve(inputs[topic]!))),
    sink: (topic) => ({
      open: (context) => ({
        write: (value) => context.print(toJsonText(several ? { topic, value } : value)),
      }),
    }),
  };
}
