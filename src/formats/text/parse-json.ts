import { isDeepStrictEqual } from 'node:util';
import jsonc from 'jsonc-parser';
import { EXACT_MARK, exactNumber } from '../../bids/fields/exact-numbers.js';
import type { Json } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatCount } from '../../support/words.js';

/** A list or an object whose closing bracket is still to come. */
type Open = { kind: 'list'; items: Json[] } | { kind: 'object'; fields: Map<string, Json>; key: string };

function addTo(parent: Open, value: Json): void {
  if (parent.kind === 'list') return void parent.items.push(value);
  const { fields, key } = parent;
  // Programs differ in which of the two they take, and no check would see the other.
  if (fields.has(key) && !isDeepStrictEqual(fields.get(key), value))
    throw new FormatError(`It has the key ${JSON.stringify(key)} twice, with different values. Delete one.`);
  fields.set(key, value);
}

function syntaxError(code: jsonc.ParseErrorCode, line: number): FormatError {
  const cause = jsonc
    .printParseErrorCode(code)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  return new FormatError(`It is not valid JSON: ${cause} on line ${line + 1}.`);
}

/** Unlike JSON.parse, it rounds no number, drops no value, has a limit, and words its errors alike on every Node. */
export function parseJson(text: string): Json {
  const open: Open[] = [];
  let result: Json = null;
  let count = 0;
  const add = (value: Json): void => {
    if (++count > LIMITS.jsonValues)
      throw new FormatError(`It has more than ${formatCount(LIMITS.jsonValues)} values.`);
    const parent = open.at(-1);
    if (parent) addTo(parent, value);
    else result = value;
  };
  const begin = (opened: Open): void => {
    if (open.push(opened) > LIMITS.nestingDepth)
      throw new FormatError(`It is nested more than ${LIMITS.nestingDepth} levels deep.`);
  };
  const end = (): void => {
    const closed = open.pop();
    // Object.fromEntries makes __proto__ a key like any other.
    if (closed) add(closed.kind === 'list' ? closed.items : Object.fromEntries(closed.fields));
  };
  const visitor: jsonc.JSONVisitor = {
    onArrayBegin: () => begin({ kind: 'list', items: [] }),
    onObjectBegin: () => begin({ kind: 'object', fields: new Map(), key: '' }),
    onArrayEnd: end,
    onObjectEnd: end,
    onObjectProperty(key) {
      const parent = open.at(-1);
      if (parent?.kind === 'object') parent.key = key;
    },
    onLiteralValue(value: Json, offset, length, line) {
      if (typeof value === 'string' && value.startsWith(EXACT_MARK))
        throw new FormatError(`A text on line ${line + 1} starts with a zero byte.`);
      add(typeof value === 'number' ? exactNumber(text.slice(offset, offset + length)) : value);
    },
    onError(code, _offset, _length, line) {
      throw syntaxError(code, line);
    },
  };
  jsonc.visit(text, visitor, { disallowComments: true });
  return result;
}
