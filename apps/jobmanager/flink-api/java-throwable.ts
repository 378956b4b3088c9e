/**
 * Flink's own clients read a failure only as a serialized Java object, and without one report a parsing error in
 * place of the cause. This writes the least such object, by Java's Object Serialization Stream Protocol.
 */

const HEADER = [0xac, 0xed, 0, 5];
const [NULL, CLASS, OBJECT, STRING, END] = [0x70, 0x72, 0x73, 0x74, 0x78];
const SERIALIZABLE = 2;
const OBJECT_FIELD = 0x4c;
/** A string has at most 65,535 bytes, and a character takes up to three. */
const MAX_LENGTH = 20_000;

/** The `failure-cause` of an operation. */
export function failureCause(message: string): object {
  const name = 'java.lang.Exception';
  const trace = `${name}: ${message}`;
  // Classes go from the object's own upwards, and their fields' values then come from the top down.
  const bytes = [
    ...[...HEADER, OBJECT],
    ...javaClass('org.apache.flink.util.SerializedThrowable', 7284183123441947635n, [
      'fullStringifiedStackTrace',
      'originalErrorClassName',
    ]),
    ...javaClass('java.lang.Exception', -3387516993124229948n, []),
    ...javaClass('java.lang.Throwable', -3042686055658047285n, ['detailMessage']),
    NULL,
    ...[message, trace, name].flatMap((value) => [STRING, ...javaText(value)]),
  ];
  return { class: name, 'stack-trace': trace, 'serialized-throwable': Buffer.from(bytes).toString('base64') };
}

function javaClass(name: string, version: bigint, textFields: readonly string[]): number[] {
  const versionBytes = Buffer.alloc(8);
  versionBytes.writeBigInt64BE(version);
  const fields = textFields.flatMap((field) => [
    OBJECT_FIELD,
    ...javaText(field),
    STRING,
    ...javaText('Ljava/lang/String;'),
  ]);
  return [CLASS, ...javaText(name), ...versionBytes, SERIALIZABLE, 0, textFields.length, ...fields, END];
}

/** Java's UTF-8 differs for a NUL and for characters beyond 16 bits, so those are replaced. */
function javaText(text: string): number[] {
  const bytes = Buffer.from(text.slice(0, MAX_LENGTH).replace(/[\0\ud800-\udfff]/g, '?'));
  return [bytes.length >> 8, bytes.length & 0xff, ...bytes];
}
