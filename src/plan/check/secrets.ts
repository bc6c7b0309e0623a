// What would give a person away, in a file as it is about to be written.
import { isPersonalColumn, withoutPersonalFields } from '../../bids/personal.js';
import type { Json } from '../../bids/metadata.js';
import { columnOf } from '../../bids/tables.js';
import { listSome } from '../../support/words.js';
import type { Described } from '../describe/describe.js';
import type { Proposal } from '../describe/propose.js';
import type { Doubt } from './doubt.js';
import { selectorOf } from './mapping-lines.js';

const LEFT_OUT = 'That is left out.';

function personalFields({ item, file: { sidecar } }: Proposal): Doubt[] {
  const { rest, found } = withoutPersonalFields(sidecar, item.name.entities.sub);
  if (found.length === 0) return [];
  const drop = Object.keys(sidecar).filter((field) => !Object.hasOwn(rest, field));
  const replace = Object.fromEntries(
    Object.entries(rest).filter(([field, value]) => value !== sidecar[field]),
  );
  const evidence = `Its sidecar holds ${listSome(found)}.`;
  return [{ code: 'personal-field', evidence, weakening: { drop, replace, outcome: LEFT_OUT } }];
}

function personalColumns({ file: { table } }: Proposal): Doubt[] {
  if (!table) return [];
  return table.header
    .filter((column) => isPersonalColumn(column, table.header, () => columnOf(table, column)))
    .map((column) => ({
      code: 'personal-field',
      evidence: `It has the column ${column}.`,
      weakening: { dropColumn: column, outcome: LEFT_OUT },
    }));
}

/** A sidecar, a table and an image's header can be written without the ID. A name, or another format, cannot. */
function oldIdOfFile({ item, content, conversion }: Proposal, { replaced }: Described): Doubt[] {
  if (replaced?.isIn(`${item.dataset}/${selectorOf(item.name, ['sub', 'ses'])}`))
    return [{ code: 'holds-old-id', evidence: 'Its new name would hold an ID that the table replaces.' }];
  if (content.oldIdIn !== 'content' || conversion || content.table) return [];
  return [{ code: 'holds-old-id', evidence: 'A text in it holds an ID that the table replaces.' }];
}

/** To put the new label in the place of what may be an ordinary word would falsify the text, so the field goes. */
function oldIdInTexts({ file: { sidecar, table } }: Proposal, { replaced }: Described): Doubt[] {
  if (!replaced) return [];
  const mayHoldId = (value: Json): boolean =>
    typeof value === 'string'
      ? !value.startsWith('bids:') && replaced.mayBeIn(value)
      : typeof value === 'object' && value !== null && Object.values(value).some(mayHoldId);
  const doubt = (what: string, weakening: { drop: string[] } | { dropColumn: string }): Doubt => ({
    code: 'holds-old-id',
    evidence: `Its ${what} may hold an ID that the table replaces.`,
    weakening: { ...weakening, outcome: LEFT_OUT },
  });
  const fields = Object.entries(sidecar).flatMap(([field, value]) => (mayHoldId(value) ? field : []));
  // A column that varies holds stimuli or measurements.
  const columns = (table?.header ?? []).filter((column) => {
    const cells = table ? columnOf(table, column) : [];
    return cells.length > 1 && cells.every((cell) => cell === cells[0]) && mayHoldId(String(cells[0]));
  });
  return [
    ...(fields.length > 0 ? [doubt(listSome(fields), { drop: fields })] : []),
    ...columns.map((column) => doubt(`column ${column}`, { dropColumn: column })),
  ];
}

const SECRETS = [oldIdOfFile, personalFields, personalColumns, oldIdInTexts];

export const secretsIn = (proposal: Proposal, file: Described): Doubt[] =>
  SECRETS.flatMap((test) => test(proposal, file));
