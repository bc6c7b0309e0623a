import { isCollection, isMap, isNode, isScalar, isSeq, parseDocument, type Document, type Pair } from 'yaml';
import { isJsonObject, type Metadata } from '../../bids/metadata.js';
import { inlineYaml } from './draft.js';

// Text is inserted, and never printed anew from the parsed document, so the lab's layout and comments stay.

function pairFor(document: Document, key: string): Pair | undefined {
  return isMap(document.contents)
    ? document.contents.items.find((pair) => isScalar(pair.key) && pair.key.value === key)
    : undefined;
}

const rangeOf = (node: unknown): readonly number[] => (isNode(node) ? (node.range ?? []) : []);
const lineStart = (text: string, offset: number): number => text.lastIndexOf('\n', offset - 1) + 1;
const lineEnd = (text: string, offset: number): number => text.indexOf('\n', offset - 1) + 1;
const indented = (lines: readonly string[], indent: string): string =>
  lines.map((line) => `${line && indent}${line}\n`).join('');

/** Where the last value within a node ends; the node's own end would take in the comments after it. */
function contentEnd(node: unknown): number {
  if (!isCollection(node) || node.flow) return rangeOf(node)[1] ?? 0;
  const last: unknown = node.items.at(-1);
  return contentEnd(isNode(last) ? last : (last as Pair).value);
}

/** Only a list or map on one line has to be written anew, as a block, before it can grow. */
function inBlockStyle(text: string, key: string): string {
  const document = parseDocument(text);
  const value = pairFor(document, key)?.value;
  const isFlowDocument = isMap(document.contents) && document.contents.flow;
  if (!isFlowDocument && !(isCollection(value) && value.flow && value.items.length > 0)) return text;
  for (const node of [document.contents, value]) if (isCollection(node)) node.flow = false;
  return document.toString({ lineWidth: 0 });
}

/** Adds lines to the end of the list or map under a top-level key, which is created before `before` if it is absent. */
export function appendUnder(
  source: string,
  key: string,
  lines: readonly string[],
  { before = '', spaced = false } = {},
): string {
  const text = inBlockStyle(source.endsWith('\n') ? source : `${source}\n`, key);
  const document = parseDocument(text);
  const insert = (at: number, added: string, until = at): string =>
    text.slice(0, at) + added + text.slice(until);
  const pair = pairFor(document, key);
  if (!pair) {
    const next = rangeOf(pairFor(document, before)?.key)[0];
    const above =
      next === undefined ? text : text.slice(0, lineStart(text, next)).replace(/(^#.*\n)*(?![^])/m, '');
    return insert(above.length, `${key}:\n${indented(lines, '  ')}`);
  }
  const [keyStart = 0] = rangeOf(pair.key);
  if (isCollection(pair.value) && pair.value.items.length > 0) {
    const [start = 0] = rangeOf(pair.value);
    const indent = /^ */.exec(text.slice(lineStart(text, start)))?.[0] ?? '';
    return insert(lineEnd(text, contentEnd(pair.value)), indented(spaced ? ['', ...lines] : lines, indent));
  }
  const end = lineEnd(text, keyStart + 1);
  const comment = / +#.*/.exec(text.slice(keyStart, end))?.[0] ?? '';
  return insert(keyStart, `${key}:${comment}\n${indented(lines, '  ')}`, end);
}

/** Adds facts to each include of a built-in mapping, which is written anew on one line. */
export function withGiven(source: string, name: string, facts: Metadata): string {
  const list = pairFor(parseDocument(source, { schema: 'failsafe' }), 'include')?.value;
  return (isSeq(list) ? list.items : [list]).filter(isNode).reduceRight((text, item) => {
    const written: unknown = item.toJSON();
    const entry = isJsonObject(written) ? written : { file: String(written) };
    if (entry.file !== name) return text;
    const given = { ...(isJsonObject(entry.given) && entry.given), ...facts };
    return text.slice(0, rangeOf(item)[0]) + inlineYaml({ ...entry, given }) + text.slice(contentEnd(item));
  }, source);
}

const DRAFT_MARK = '# Draft: ';

/** Removes the commented draft that starts with this line, if there is one. */
export function withoutDraft(text: string, firstLine: string): string {
  const lines = text.split('\n');
  const at = lines.findIndex(
    (line, index) => line.trim() === `# ${firstLine}` && lines[index - 1]?.trim().startsWith(DRAFT_MARK),
  );
  if (at < 0) return text;
  const length = lines.slice(at + 1).findIndex((line) => !/^ *# {3}/.test(line));
  const from = lines[at - 2] === '' ? at - 2 : at - 1;
  return lines.toSpliced(from, at + 1 + length - from).join('\n');
}

/** Adds a rule as a comment at the end of the rules, with the reason why it is not one yet. */
export function withDraft(source: string, lines: readonly string[], reason: string): string {
  if (withoutDraft(source, lines[0] ?? '') !== source) return source;
  const comment = [DRAFT_MARK + reason, ...lines.map((line) => `# ${line}`)];
  const last = [...source.matchAll(new RegExp(`^( *)${DRAFT_MARK}.*\\n( *# [- ] .*\\n)+`, 'gm'))].at(-1);
  if (!last) return appendUnder(source, 'rules', comment, { spaced: true });
  const end = last.index + last[0].length;
  return source.slice(0, end) + indented(['', ...comment], last[1] ?? '') + source.slice(end);
}
