import { nativePath } from '../support/byte-names.js';
import { shellWord } from '../support/words.js';

/** What an editor or a terminal would change or hide: control characters but tab and LF, and bytes that are not UTF-8. */
const UNSAFE = /((?:(?![\t\n])[\p{Cc}\udc80-\udcff])+)/u;

const octal = (text: string): string =>
  [...Buffer.from(nativePath(text))].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');

/** Any text as one word of POSIX sh, in which nothing is expanded. */
export function quote(text: string): string {
  const parts = text.split(UNSAFE);
  return (
    parts
      .map((part, at) => (at % 2 === 1 ? `"$(printf '${octal(part)}')"` : part && shellWord(part)))
      .join('') || "''"
  );
}

/** Checks for quotes, dollars and backslashes that the author may not have meant as text. Here they are meant. */
export const QUOTED_TEXT_DIRECTIVE = '# shellcheck disable=SC1003,SC1112,SC2016,SC2026,SC2088';
