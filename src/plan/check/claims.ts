// The doubts that a file raises by itself, as it is about to be written.
import { impossibleValues, type Impossible } from '../../bids/impossible.js';
import { isAnatomical } from '../../bids/voxels/head.js';
import { isIdentifying, withoutPersonalFields } from '../../bids/personal.js';
import { columnOf } from '../../bids/tables.js';
import { listSome } from '../../support/words.js';
import type { Described } from '../describe/describe.js';
import type { Proposal } from '../describe/propose.js';
import type { Doubt, Weakening } from './doubt.js';
import { metadataLine, selectorFor, selectorOf } from './mapping-lines.js';

function weakeningFor({ field, column }: Impossible): { weakening?: Weakening } {
  if (field) return { weakening: { drop: [field], outcome: `${field} is left out.` } };
  return column ? { weakening: { dropColumn: column, outcome: `The column ${column} is left out.` } } : {};
}

function impossible({ item, file }: Proposal): Doubt[] {
  return impossibleValues(file).map((value) => ({
    code: 'impossible-value',
    evidence: value.evidence,
    correction: (reach) => value.meant && metadataLine(item, value.meant, reach),
    ...weakeningFor(value),
  }));
}

/** Many programs write 1 second into every header. */
function lostTime({ item, file }: Proposal, { candidate }: Described): Doubt[] {
  const { contraryTime: seconds } = candidate.metadata;
  if (seconds === undefined) return [];
  return [
    {
      code: 'impossible-value',
      evidence: `Its header gives a RepetitionTime of ${JSON.stringify(file.sidecar.RepetitionTime)}, but its source has ${seconds}, and as many volumes.`,
      correction: (reach) => metadataLine(item, { RepetitionTime: seconds }, reach),
    },
  ];
}

function skull({ item, file, content: { skull: shown } }: Proposal): Doubt[] {
  if (!shown?.proof || file.sidecar.SkullStripped !== !shown.isStripped || !isAnatomical(item.name))
    return [];
  const measured = { SkullStripped: shown.isStripped };
  return [
    {
      code: 'skull-differs',
      evidence: `SkullStripped is ${String(!shown.isStripped)}, but ${shown.proof}.`,
      correction: (reach) => metadataLine(item, measured, reach),
      weakening: { replace: measured, outcome: `It becomes ${String(shown.isStripped)}.` },
    },
  ];
}

function contrast({ item, content }: Proposal): Doubt[] {
  const assumed = item.match.assumed?.scan ?? '';
  if (!content.isOtherContrast || !selectorFor(item, 'kind').includes(assumed)) return [];
  const evidence = `Its input has gone, and was assumed to be a ${assumed}; but the brightness of fluid and tissue is not that of one.`;
  return [{ code: 'contrast-differs', evidence }];
}

function personal({ item, file: { sidecar } }: Proposal): Doubt[] {
  const { rest, found } = withoutPersonalFields(sidecar, item.name.entities.sub);
  if (found.length === 0) return [];
  const changed = Object.entries(rest).filter(([field, value]) => value !== sidecar[field]);
  return [
    {
      code: 'personal-field',
      evidence: `Its sidecar holds ${listSome(found)}.`,
      weakening: {
        drop: Object.keys(sidecar).filter((field) => !Object.hasOwn(rest, field)),
        replace: Object.fromEntries(changed),
        outcome: 'That is left out.',
      },
    },
  ];
}

/** A log repeats the participant's name on every row. A column that varies holds stimuli. */
function personalColumns({ item, file: { table } }: Proposal): Doubt[] {
  if (!table) return [];
  const isConstant = (column: string): boolean => new Set(columnOf(table, column)).size === 1;
  return table.header
    .filter((column) => isIdentifying(column) && (!item.name.entities.sub || isConstant(column)))
    .map((column) => ({
      code: 'personal-field',
      evidence: `It has the column ${column}.`,
      weakening: { dropColumn: column, outcome: 'That is left out.' },
    }));
}

/** A sidecar, a table and an image's header can be written without the ID. A name, or another format, cannot. */
function oldId({ item, content, conversion }: Proposal, { replaced }: Described): Doubt[] {
  if (replaced?.isIn(`${item.dataset}/${selectorOf(item.name, ['sub', 'ses'])}`))
    return [{ code: 'holds-old-id', evidence: 'Its new name would hold an ID that the table replaces.' }];
  if (content.oldIdIn !== 'content' || conversion || content.table) return [];
  return [{ code: 'holds-old-id', evidence: 'A text in it holds an ID that the table replaces.' }];
}

const CLAIMS = [oldId, contrast, impossible, lostTime, skull, personal, personalColumns];

export const doubtsAbout = (proposal: Proposal, file: Described): Doubt[] =>
  CLAIMS.flatMap((test) => test(proposal, file));
