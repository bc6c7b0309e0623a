import { exactDigits } from '../../bids/fields/exact-numbers.js';
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import type { Tsv } from '../../formats/tables/tsv.js';
import type { ReplacedIds } from '../../bids/replaced-ids.js';

/** A sidecar with the new labels in place of the old IDs, at any depth. The texts in `exempt` are known to be right. */
export function sidecarWithNewIds(
  sidecar: Metadata,
  replaced: ReplacedIds,
  exempt: ReadonlySet<string> = new Set(),
): Metadata {
  const inObject = (object: Metadata): Metadata =>
    Object.fromEntries(
      Object.entries(object).map(([key, value]) => [replaced.hideIn(key), inValue(value, key)]),
    );
  function inValue(value: Json, key: string): Json {
    if (Array.isArray(value)) return value.map((each) => inValue(each, key));
    if (isJsonObject(value)) return inObject(value);
    if (typeof value !== 'string' && typeof value !== 'number') return value;
    const text = String(value);
    const hidden =
      exempt.has(text) || exactDigits(value) !== undefined ? text : replaced.hideInCell(text, key);
    return hidden === text ? value : hidden;
  }
  return inObject(sidecar);
}

export function tableWithNewIds({ header, rows }: Tsv, replaced: ReplacedIds): Tsv {
  return {
    header: header.map((name) => replaced.hideIn(name)),
    rows: rows.map((row) =>
      row.map((cell, at) => (typeof cell === 'string' ? replaced.hideInCell(cell, header[at] ?? '') : cell)),
    ),
  };
}
