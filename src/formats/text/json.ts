import jsonc from 'jsonc-parser';
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { decodeText } from './text.js';

/** JSON.parse's own message differs between versions of Node, and a plan must not. */
function describeSyntaxError(text: string): string {
  const errors: jsonc.ParseError[] = [];
  jsonc.parse(text, errors, { disallowComments: true });
  const [first] = errors;
  if (!first) return 'It is not valid JSON.';
  const cause = jsonc
    .printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  return `It is not valid JSON: ${cause} on line ${text.slice(0, first.offset).split('\n').length}.`;
}

export function parseSidecar(bytes: Buffer): Metadata {
  const text = decodeText(bytes);
  if (!text.trim()) throw new FormatError('It is empty.');
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new FormatError(describeSyntaxError(text), { cause });
  }
  if (!isJsonObject(value)) throw new FormatError('It must hold one JSON object, in braces.');
  return value;
}

export function formatJson(value: Json): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export interface SidecarEdit {
  set: Metadata;
  remove?: string[] | undefined;
}

export function editSidecar(sidecar: Metadata, { set, remove = [] }: SidecarEdit): Metadata {
  return Object.fromEntries(Object.entries({ ...sidecar, ...set }).filter(([key]) => !remove.includes(key)));
}
