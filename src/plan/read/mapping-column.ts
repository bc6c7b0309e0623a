import { STANDARD_LABELS } from '../../bids/standard.js';
import { finding, type Finding } from '../../findings/finding.js';
import type { Edit } from '../../formats/text/edits.js';
import { parseLabelTable, type Label, type LabelTable } from '../../formats/tables/labels/label-table.js';
import { listSome } from '../../support/words.js';

/** The labels that had a mapping before the edit and have none after it. */
function dropped(text: string, table: LabelTable, edit: Edit | undefined): string[] {
  if (!edit?.values?.mapping) return [];
  const mapping = Object.fromEntries(Object.keys(edit.values.mapping).map((old) => [old, '0']));
  const before = parseLabelTable(text, undefined, { ...edit, values: { mapping } });
  return [...table]
    .filter(([index, label]) => label.mapping === undefined && before.get(index)?.mapping !== undefined)
    .map(([, { name }]) => name);
}

/** The standard's own example table maps BS to 11, as its draft did, so tables that follow it are off by one. */
const isOffByOne = ({ abbreviation = '', mapping = 0 }: Label): boolean =>
  mapping > 4 && STANDARD_LABELS[mapping - 1] === abbreviation;

function offByOne(table: LabelTable): string[] {
  return [...table.values()]
    .filter(isOffByOne)
    .map(
      ({ name, abbreviation = '', mapping = 0 }) =>
        `${name} (${abbreviation}) to ${mapping}, which is ${STANDARD_LABELS[mapping] ?? ''}`,
    );
}

/** The table without each mapping that its label's own abbreviation contradicts. Most are given back as they are. */
export function withoutFalseMappings(table: LabelTable): LabelTable {
  if (![...table.values()].some(isOffByOne)) return table;
  return new Map(
    [...table].map(([index, label]) => [index, isOffByOne(label) ? { ...label, mapping: undefined } : label]),
  );
}

/** Doubts about the column that ties a table's labels to the standard ones. */
export function checkMappingColumn(path: string, text: string, table: LabelTable, edit?: Edit): Finding[] {
  const [lost, shifted] = [dropped(text, table, edit), offByOne(table)];
  return [
    lost.length > 0 &&
      finding('mapping-dropped', path, `The mapping of ${listSome(lost)} has no sure equivalent today.`),
    shifted.length > 0 && finding('mapping-doubtful', path, `It maps ${listSome(shifted)}.`),
  ].filter((each) => each !== false);
}
