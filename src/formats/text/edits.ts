import type { Json, Metadata } from '../../bids/metadata.js';
import { lookUp, unique } from '../../support/collections.js';
import { headerKey, type Table } from '../tables/table.js';

/** A mapping's declarative changes to the keys of a JSON object, or the columns of a table. */
export interface Edit {
  rename?: Record<string, string> | undefined;
  remove?: string[] | undefined;
  /** By new name, old value to new. */
  values?: Record<string, Record<string, string>> | undefined;
}

export function editFields(fields: Metadata, { rename, remove = [], values }: Edit = {}): Metadata {
  if (!rename && !values && remove.length === 0) return { ...fields };
  const entries = Object.entries(fields).filter(([key]) => !remove.includes(key));
  const edited = new Map<string, Json>();
  for (const [old, value] of entries) {
    const wanted = lookUp(rename, old) ?? old;
    const others = entries
      .filter(([other]) => other !== old && (lookUp(rename, other) ?? other) === wanted)
      .map(([, each]) => each);
    const areLists = [value, ...others].some(Array.isArray);
    // Two keys that become one are joined if they are lists. Other values that differ both stay, under their old keys.
    const key =
      areLists || others.every((other) => JSON.stringify(other) === JSON.stringify(value)) ? wanted : old;
    const change = (each: Json): Json =>
      typeof each === 'string' ? (lookUp(lookUp(values, key), each) ?? each) : each;
    const joined = others.length > 0 && areLists ? unique([edited.get(key) ?? [], value].flat()) : value;
    edited.set(key, Array.isArray(joined) ? joined.map(change) : change(joined));
  }
  return Object.fromEntries(edited);
}

/** An old name that ends in `{n}` stands for a series of numbered columns. */
function renamedColumn(name: string, rename: Record<string, string>): string {
  const [, stem, number = ''] = /^(.*?)(\d+)$/.exec(name) ?? [];
  const find = (wanted: string, isSeries: boolean): string | undefined =>
    Object.entries(rename).findLast(
      ([old]) => old.endsWith('{n}') === isSeries && headerKey(old) === headerKey(wanted),
    )?.[1];
  return find(name, false) ?? (stem ? find(`${stem}{n}`, true)?.replace('{n}', number) : undefined) ?? name;
}

export function editTable(table: Table, { rename = {}, remove = [], values }: Edit = {}): Table {
  const columns = table.header
    .map((name, at) => ({ name: renamedColumn(name, rename), old: name, at }))
    .filter(({ old }) => !remove.map(headerKey).includes(headerKey(old)));
  const cell = (cells: string[], { name, at }: (typeof columns)[number]): string =>
    lookUp(
      lookUp(values, name) ?? lookUp(values, name.toLowerCase()),
      (cells[at] ?? '').replace(/^(\d+)\.0$/, '$1'),
    ) ??
    cells[at] ??
    '';
  return {
    ...table,
    header: columns.map(({ name }) => name),
    rows: table.rows.map(({ line, cells }) => ({
      line,
      cells: columns.map((column) => cell(cells, column)),
    })),
  };
}
