// A JavaScript number cannot hold 1551702896123456789 or 1e999. Such a number of a sidecar is held as a marked string,
// which survives JSON.stringify, a plan and a worker thread, and becomes a number again when a file is written.
import type { Json } from '../metadata.js';

export const EXACT_MARK = '\0number:';

const MARKED_IN_JSON = /(?<!\\)"\\u0000number:(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)"(?!:)/g;

/** One spelling for each magnitude: the digits without zeros at either end, and a power of ten. */
function normalForm(literal: string): string {
  const [, whole = '', fraction = '', power = '0'] = /^-?(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(literal) ?? [];
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return '0';
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return `${digits.slice(first, end)}e${Number(power) + whole.length - first}`;
}

/** The value of a number as JSON spells it: a JavaScript number, unless that would be written with another value. */
export function exactNumber(literal: string): Json {
  const value = Number(literal);
  const written = String(value);
  const isSame =
    written === literal || (Number.isFinite(value) && normalForm(written) === normalForm(literal));
  return isSame ? value : EXACT_MARK + literal;
}

/** The digits of a marked number; nothing for any other value. */
export function exactDigits(value: Json): string | undefined {
  return typeof value === 'string' && value.startsWith(EXACT_MARK)
    ? value.slice(EXACT_MARK.length)
    : undefined;
}

/** Like JSON.stringify, but a marked number is written as the number that it is. */
export function stringifyExactly(value: Json, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(MARKED_IN_JSON, '$1');
}
