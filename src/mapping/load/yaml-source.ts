import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Document,
  type Scalar,
} from 'yaml';
import { isJsonObject } from '../../bids/metadata.js';
import type { Code } from '../../findings/catalogue.js';
import { refusal } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatCount } from '../../support/words.js';

export type KeyPath = readonly PropertyKey[];

export interface YamlSource {
  value: unknown;
  /** `file:line:column` of the value, or of the nearest one around it. */
  locate: (path: KeyPath, part?: 'key' | 'value') => string;
}

/** Under these keys numbers are numbers. Everywhere else `007` and `1e3` are labels, and stay as typed. */
const TYPED_KEYS = ['sidecar', 'metadata'];
const QUOTE_HINT = 'Put quotes around a value that starts with "{", "[" or "*", or that holds ": ".';

function scalarValue({ value, source }: Scalar, typed: boolean): unknown {
  if (value === null || typeof value === 'string') return value;
  const isPlainValue =
    typeof value === 'boolean' || (Number.isFinite(value) && !/^[+-]?0[\dxo]/.test(source ?? ''));
  return typed && isPlainValue ? value : source;
}

function syntaxHint(code: string, line: string): string {
  if (code === 'DUPLICATE_KEY') return '';
  if (code === 'TAB_AS_INDENT' || /^ *\t/.test(line)) return ' Indent with spaces.';
  if (line.includes('\u00a0'))
    return ' The line has no-break spaces, as text from a web page does; retype them.';
  return /[:-] +[{[*]|: .*: |[[,] *[^\s"']*\{/.test(line) ? ` ${QUOTE_HINT}` : '';
}

function findNode(document: Document, path: KeyPath, part: 'key' | 'value'): unknown {
  let node: unknown = document.contents;
  for (const [depth, step] of path.entries()) {
    const parent = isAlias(node) ? node.resolve(document) : node;
    const pair = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.source === step)
      : undefined;
    const wantsKey = depth === path.length - 1 && (part === 'key' || !isScalar(pair?.value));
    const child: unknown = isSeq(parent) ? parent.items[Number(step)] : wantsKey ? pair?.key : pair?.value;
    if (!child) break;
    node = child;
  }
  return node;
}

/** Parses YAML as plain data, and remembers where each value stands. Mistakes are refused with `code`. */
export function parseYaml(text: string, file: string, code: Code): YamlSource {
  const lineCounter = new LineCounter();
  const uniqueKeys = (a: unknown, b: unknown): boolean => isScalar(a) && isScalar(b) && a.source === b.source;
  const document = parseDocument(text, { lineCounter, prettyErrors: false, uniqueKeys });
  const place = (offset: number): string =>
    `${file}:${lineCounter.linePos(offset).line}:${lineCounter.linePos(offset).col}`;
  const placeOf = (node: unknown): string => place((isNode(node) ? node.range?.[0] : 0) ?? 0);

  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const line = text.split('\n')[lineCounter.linePos(error.pos[0]).line - 1] ?? '';
    const cause = error.code === 'MULTIPLE_DOCS' ? 'It holds several YAML documents' : error.message;
    throw refusal(code, place(error.pos[0]), `${cause}.${syntaxHint(error.code, line)}`);
  }

  function mergedEntries(content: unknown, key: unknown): [string, unknown][] {
    if (isJsonObject(content)) return Object.entries(content);
    throw refusal(code, placeOf(key), '"<<" merges keys, so it takes a map or a list of maps.');
  }

  let values = 0;
  const targets = new Map<unknown, unknown>();
  function convert(node: unknown, typed: boolean, depth: number): unknown {
    if (++values > LIMITS.yamlValues || depth > LIMITS.yamlDepth) {
      const limits = `${formatCount(LIMITS.yamlValues)} values or ${LIMITS.yamlDepth} levels`;
      throw refusal(code, placeOf(node), `With its aliases expanded, the file has more than ${limits}.`);
    }
    if (isAlias(node)) {
      if (!targets.has(node)) targets.set(node, node.resolve(document));
      if (!targets.get(node))
        throw refusal(code, placeOf(node), `No anchor is named "${node.source}". ${QUOTE_HINT}`);
      return convert(targets.get(node), typed, depth + 1);
    }
    if (isSeq(node)) return node.items.map((item) => convert(item, typed, depth + 1));
    if (!isMap(node)) return isScalar(node) ? scalarValue(node, typed) : null;
    const [own, merged]: [[string, unknown][], [string, unknown][]] = [[], []];
    for (const { key, value } of node.items) {
      if (!isScalar(key) || (node.flow && value === null))
        throw refusal(code, placeOf(node), `Expected "key: value" within the braces. ${QUOTE_HINT}`);
      const name = key.source ?? '';
      const content = convert(value, (typed || TYPED_KEYS.includes(name)) && name !== 'where', depth + 1);
      if (name !== '<<' || key.type !== 'PLAIN') own.push([name, content]);
      else merged.push(...[content].flat().flatMap((each) => mergedEntries(each, key)));
    }
    // A map's own keys win, and then the earlier of those merged into it.
    const entries = new Map(own);
    for (const [name, content] of merged) if (!entries.has(name)) entries.set(name, content);
    return Object.fromEntries(entries);
  }

  return {
    value: convert(document.contents, false, 0),
    locate: (path, part = 'value') => placeOf(findNode(document, path, part)),
  };
}
