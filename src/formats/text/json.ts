import { exactDigits, stringifyExactly } from '../../bids/fields/exact-numbers.js';
import { FIELD_TYPES } from '../../bids/fields/field-types.js';
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { parseJson } from './parse-json.js';
import { decodeText } from './text.js';

/** A JSON object in which every number has its exact value. */
export function parseExactly(bytes: Buffer): Metadata {
  const text = decodeText(bytes);
  if (!text.trim()) throw new FormatError('It is empty.');
  const value = parseJson(text);
  if (!isJsonObject(value)) throw new FormatError('It must hold one JSON object, in braces.');
  return value;
}

function rounded(value: Json): Json {
  if (Array.isArray(value)) return value.map(rounded);
  const digits = exactDigits(value);
  return digits === undefined ? value : Number(digits);
}

/** A sidecar as the checks need it: where BIDS defines a field as numbers, they are JavaScript numbers. */
export function parseSidecar(bytes: Buffer): Metadata {
  const fields = parseExactly(bytes);
  for (const [field, value] of Object.entries(fields)) {
    const type = FIELD_TYPES.get(field);
    if (!type || ![value].flat().some((each) => exactDigits(each) !== undefined)) continue;
    const numbers = rounded(value);
    if (type.read(numbers) === numbers) fields[field] = numbers;
  }
  return fields;
}

export function formatJson(value: Json): string {
  return `${stringifyExactly(value, 2)}\n`;
}

export interface SidecarEdit {
  set: Metadata;
  remove?: string[] | undefined;
}

export function editSidecar(sidecar: Metadata, { set, remove = [] }: SidecarEdit): Metadata {
  return Object.fromEntries(Object.entries({ ...sidecar, ...set }).filter(([key]) => !remove.includes(key)));
}
