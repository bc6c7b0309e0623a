// The claims that a file contradicts by itself, as it is about to be written.
import { impossibleValues, type Impossible } from '../../bids/impossible.js';
import { isAnatomical } from '../../bids/voxels/head.js';
import type { Described } from '../describe/describe.js';
import type { Proposal } from '../describe/propose.js';
import type { Doubt, Weakening } from './doubt.js';
import { metadataLine, selectorFor } from './mapping-lines.js';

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

const CLAIMS = [contrast, impossible, lostTime, skull];

export const falseClaims = (proposal: Proposal, file: Described): Doubt[] =>
  CLAIMS.flatMap((test) => test(proposal, file));
