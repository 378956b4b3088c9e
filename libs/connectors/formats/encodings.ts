import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { JobError } from '#core/errors.js';
import type { Notice } from './read-options.js';

let loaded: typeof Iconv | undefined;

/** Loaded when first needed, as most input is UTF-8. Node 20's own TextDecoder reads windows-1252 as Latin-1. */
export function iconv(): typeof Iconv {
  return (loaded ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv);
}

const isUtf8Name = (name: string): boolean => /^utf-?8$/i.test(name);

export function isEncoding(name: string): boolean {
  // iconv-lite also knows ways to write bytes as text, which are no character sets.
  return isUtf8Name(name) || (!/base64|hex|utf.?7|internal/i.test(name) && iconv().encodingExists(name));
}

export const SET_ENCODING =
  'Set "encoding" to the code page that it was saved in, such as "windows-1250", "windows-1251", "gbk", "shift_jis" or "euc-kr".';

/** Turns one record's bytes into text, or throws. It never puts a stand-in for a character. */
export type Decode = (bytes: Buffer) => string;

/** With no encoding given: UTF-8, or windows-1252 for a record that is no UTF-8 and reads as Western European. */
export function decoderFor(encoding: string | undefined, notice: Notice): Decode {
  if (encoding !== undefined && !isEncoding(encoding))
    throw new JobError(`"${encoding}" is no known encoding. Give one such as "utf-8" or "windows-1252".`);
  if (encoding !== undefined && !isUtf8Name(encoding)) return (bytes) => decodeStrictly(bytes, encoding);

  let said = false;
  return (bytes) => {
    // Files that were joined have a byte-order mark at each seam.
    if (isUtf8(bytes)) return bytes.toString('utf8', hasUtf8Mark(bytes) ? 3 : 0);
    if (encoding !== undefined || !looksWestern(bytes.toString('latin1')))
      throw new Error(`The text is not UTF-8. ${SET_ENCODING}`);
    const text = decodeStrictly(bytes, 'windows-1252');
    if (!said) {
      const example = /\p{L}{0,20}[^\p{ASCII}]\p{L}{0,20}/u.exec(text)?.[0];
      notice(
        `Text that is not UTF-8 is read as windows-1252, which gives "${example}". If that is wrong, set "encoding".`,
      );
    }
    said = true;
    return text;
  };
}

export function hasUtf8Mark(bytes: Uint8Array): boolean {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
}

function decodeStrictly(bytes: Buffer, encoding: string): string {
  const text = iconv().decode(bytes, encoding);
  if (text.includes('\ufffd')) throw new Error(`The text is not ${encoding}. ${SET_ENCODING}`);
  return text;
}

/** Bytes that windows-1252 has no use for, or only a rare one, and that other code pages use all the time. */
const FOREIGN = /[\x81-\x83\x86-\x89\x8b\x8d\x8f\x90\x98\x9b\x9d\x9f\xa4\xa6\xa8\xac\xaf\xb6\xb8\xde\xff]/;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;
/** Western words have accents among plain letters. In other scripts whole words are of high bytes. */
const WHOLE_WORD = /[\xa1-\xff]{4}|(?<![a-z\xa1-\xff])[\xa1-\xff]{2,3}(?![a-z\xa1-\xff])/i;

function looksWestern(latin1: string): boolean {
  return !FOREIGN.test(latin1) && !UTF8_SEQUENCE.test(latin1) && !WHOLE_WORD.test(latin1);
}
