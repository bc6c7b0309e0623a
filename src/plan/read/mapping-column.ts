import { STANDARD_LABELS } from '../../bids/standard.js';
import { finding, type Finding } from '../../findings/finding.js';
import type { Edit } from '../../formats/text/edits.js';
import { parseLabelTable, type LabelTable } from '../../formats/tables/labels/label-table.js';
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
function offByOne(table: LabelTable): string[] {
  return [...table.values()].flatMap(({ name, abbreviation = '', mapping = 0 }) =>
    mapping > 4 && STANDARD_LABELS[mapping - 1] === abbreviation
      ? [`${name} (${abbreviation}) to ${mapping}, which is ${STANDARD_LABELS[mapping] ?? ''}`]
      : [],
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
