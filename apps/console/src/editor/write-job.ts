const LINE_WIDTH = 72;

/** JSON as people write it: what fits on a line stays on one. */
export function writeJob(value: unknown, indent = '', lead = 0): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const parts = Object.entries(value).map(([name, item]) => {
    const label = Array.isArray(value) ? '' : `${JSON.stringify(name)}: `;
    return label + writeJob(item, inner, label.length);
  });
  const [open, close, space] = Array.isArray(value)
    ? ['[', ']', '']
    : ['{', '}', parts.length > 0 ? ' ' : ''];
  const line = `${open}${space}${parts.join(', ')}${space}${close}`;
  if (!line.includes('\n') && indent.length + lead + line.length <= LINE_WIDTH) return line;
  return `${open}\n${parts.map((part) => inner + part).join(',\n')}\n${indent}${close}`;
}
