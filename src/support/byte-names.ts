import { isUtf8 } from 'node:buffer';

// A file name is bytes, and old shares hold names that are not UTF-8. Each stray byte is carried in
// the string as a lone surrogate (U+DC80 to U+DCFF), which JSON can hold, and restored for the disk.
const STRAY_BYTE = /[\udc80-\udcff]/u;
const STRAY_BYTES = /[\udc80-\udcff]/gu;
const SURROGATE_BASE = 0xdc00;

export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let name = '';
  for (let at = 0; at < bytes.length;) {
    const width = [1, 2, 3, 4].find((length) => isUtf8(bytes.subarray(at, at + length)));
    name += width
      ? bytes.toString('utf8', at, at + width)
      : String.fromCharCode(SURROGATE_BASE + bytes.readUInt8(at));
    at += width ?? 1;
  }
  return name;
}

export function hasStrayBytes(name: string): boolean {
  return STRAY_BYTE.test(name);
}

/** The form of a path to hand to the file system. */
export function nativePath(path: string): string | Buffer {
  if (!hasStrayBytes(path)) return path;
  return Buffer.concat(
    Array.from(path, (character) =>
      hasStrayBytes(character) ? Buffer.of(character.charCodeAt(0) - SURROGATE_BASE) : Buffer.from(character),
    ),
  );
}

/** Spells out stray bytes and control characters, so that a name cannot garble a terminal or a table. */
export function printable(text: string): string {
  const hex = (character: string): string =>
    `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, '0')}`;
  return text.replace(STRAY_BYTES, hex).replace(/\p{Cc}/gu, hex);
}
