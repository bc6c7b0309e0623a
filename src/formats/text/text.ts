import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { FormatError } from '../../findings/finding.js';

const SIGNATURES = [
  ['PK\x03\x04', 'an Excel workbook or a zip archive; save it as plain text'],
  ['\xd0\xcf\x11\xe0', 'an old Excel or Word document, or one with a password; save it as .xlsx or CSV'],
  ['{\\rtf', 'rich text; save it as plain text'],
  ['\x1f\x8b', 'compressed; unpack it first'],
] as const;

/** Western text has accents here and there. A run of them is another code page, and "Ã©" is stray UTF-8. */
const NOT_WESTERN = /[\x80-\x9f\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80/;

export function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 8);
  const signature = SIGNATURES.find(([magic]) => start.startsWith(magic));
  if (signature) throw new FormatError(`It is ${signature[1]}.`);
  if (start.startsWith('\xff\xfe\0\0') || start.startsWith('\0\0\xfe\xff')) return 'UTF-32';
  if (/^(\xff\xfe|[^\0]\0[^\0]\0)/.test(start)) return 'UTF-16LE';
  if (/^(\xfe\xff|\0[^\0]\0[^\0])/.test(start)) return 'UTF-16BE';
  if (isUtf8(bytes)) return 'UTF-8';
  const text = bytes.toString('latin1');
  const doubt = NOT_WESTERN.exec(text);
  if (!doubt) return 'Windows-1252';
  const line = text.slice(0, doubt.index).split(/\r\n?|\n/).length;
  throw new FormatError(`Line ${line} is neither all UTF-8 nor Windows-1252. Save the file as UTF-8.`);
}

/** The one place where users' files become text: any usual encoding in, no byte-order mark and LF out. */
export function decodeText(bytes: Buffer): string {
  const text = iconv.decode(bytes, encodingOf(bytes));
  if (text.includes('\0')) throw new FormatError('It is not text: it holds zero bytes.');
  // Old Windows programs end a file with Ctrl-Z, and a doubly converted one has CR CR LF.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text)
    .replace(/^\ufeff+/, '')
    .replace(/\r{1,2}\n|\r/g, '\n');
}

/** Whether any reader takes the bytes as they are: UTF-8 with LF, and no byte-order mark. */
export function isPlainUtf8(bytes: Buffer): boolean {
  return isUtf8(bytes) && ![0, 0x0d, 0x1a].some((byte) => bytes.includes(byte)) && bytes[0] !== 0xef;
}
