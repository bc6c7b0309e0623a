import { unique } from '../support/collections.js';
import { DECIMAL } from './fields/value-types.js';
import { isJsonObject, type Json, type Metadata } from './metadata.js';
import type { ProposedFile } from './proposed-file.js';

type Cells = readonly (string | number | undefined)[];

/** The tables whose columns the standard checks against their descriptions. */
const DESCRIBED = ['events', 'beh', 'scans', 'blood'];
const FORMATS: Record<string, RegExp> = {
  number: DECIMAL,
  integer: /^[+-]?\d+$/,
  index: /^\d+$/,
  boolean: /^(true|false)$/,
};
const UNKNOWN_LEVEL = 'The legacy archive does not describe it.';

function valuesIn({ Delimiter }: Metadata, cells: Cells): string[] {
  const texts = cells.flatMap((cell) => (cell === undefined ? [] : String(cell)));
  const parts =
    typeof Delimiter === 'string' && Delimiter ? texts.flatMap((text) => text.split(Delimiter)) : texts;
  return unique(parts).filter((part) => part !== 'n/a');
}

/** The first value that a column's description does not allow. */
export function undescribedCell(about: Json | undefined, cells: Cells): string | undefined {
  if (!isJsonObject(about)) return undefined;
  const { Levels, Minimum, Maximum, Format = 'Units' in about ? 'number' : 'string' } = about;
  const form = Object.entries(FORMATS).find(([name]) => name === Format)?.[1];
  return valuesIn(about, cells).find(
    (value) =>
      form?.test(value.trim()) === false ||
      (isJsonObject(Levels) && !Object.hasOwn(Levels, value)) ||
      (typeof Minimum === 'number' && !(Number(value) >= Minimum)) ||
      (typeof Maximum === 'number' && !(Number(value) <= Maximum)),
  );
}

export function describedColumns({
  name,
  table,
  sidecar,
}: Pick<ProposedFile, 'name' | 'table' | 'sidecar'>): { column: string; about: Metadata; cells: Cells }[] {
  if (!table || !DESCRIBED.includes(name.suffix)) return [];
  return table.header.flatMap((column, at) => {
    const about = Object.hasOwn(sidecar, column) ? sidecar[column] : undefined;
    return isJsonObject(about) ? { column, about, cells: table.rows.map((row) => row[at]) } : [];
  });
}

/** That a value occurs takes no guess, so the Levels that lack it gain it. */
export function* mendLevels(
  file: Pick<ProposedFile, 'name' | 'table' | 'sidecar'>,
): Generator<{ column: string; added: string[]; meant: Metadata }> {
  for (const { column, about, cells } of describedColumns(file)) {
    const { Levels } = about;
    if (!isJsonObject(Levels)) continue;
    const added = valuesIn(about, cells).filter((value) => !Object.hasOwn(Levels, value));
    const more = Object.fromEntries(added.map((value) => [value, UNKNOWN_LEVEL]));
    if (added.length > 0) yield { column, added, meant: { ...about, Levels: { ...Levels, ...more } } };
  }
}
