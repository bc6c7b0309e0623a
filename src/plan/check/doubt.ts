import type { Metadata } from '../../bids/metadata.js';
import { hasPicture, type DoubtCode } from '../../findings/doubts.js';
import { isWithheld } from '../../findings/catalogue.js';
import type { Claim, Problem } from '../../findings/finding.js';
import { labelFactsFor } from '../../mapping/selector.js';
import type { Mapping } from '../../mapping/types.js';
import type { Described } from '../describe/describe.js';
import { selectable, type Item } from '../name/item.js';
import { selectorFor, type Reach } from './mapping-lines.js';

/** What to leave out or change so that a file no longer makes a claim. */
export interface Weakening {
  drop?: readonly string[];
  replace?: Metadata;
  dropColumn?: string;
  /** The sentence that tells the user so. */
  outcome: string;
}

/** Something that speaks against what a file is to be published as. Its code says whether the claim is withheld. */
export interface Doubt {
  code: DoubtCode;
  /** A sentence in the user's words. */
  evidence: string;
  /** The line of a mapping that would put it right. */
  correction?: ((reach: Reach) => string | undefined) | undefined;
  /** Without one, a file whose claim is withheld is kept. */
  weakening?: Weakening;
  /** Other files that it is about. To confirm any of them settles it for all. */
  sharedWith?: readonly Item[];
  /** The fault is one file's, however many files have it. */
  isOfOneFile?: true;
  labels?: Claim['labels'];
}

export function isConfirmed(
  { code, sharedWith = [] }: Doubt,
  item: Item,
  confirmed: Mapping['confirmed'],
): boolean {
  return [item, ...sharedWith].some((each) =>
    labelFactsFor(confirmed, selectable(each)).some(({ value }) => value.includes(code)),
  );
}

function claimOf({ labels }: Doubt, { candidate: { target, content } }: Described): Claim {
  return {
    target,
    labels,
    how: content.conversion ?? (content.data ? { from: 'nifti' } : undefined),
    data: content.data,
  };
}

/** The warning about a file that is published all the same, perhaps weakened, or that is kept. */
export function warningOf(doubt: Doubt, file: Described, fate: 'published' | 'kept'): Problem {
  const { code, evidence, correction, weakening, isOfOneFile } = doubt;
  const outcome = fate === 'kept' ? 'It is kept under sourcedata/.' : weakening?.outcome;
  const linesFor = (reach: Reach): string => {
    const line = correction?.(reach);
    const accept = `To accept it: \`confirmed: { ${selectorFor(file.item, reach)}: ${code} }\`.`;
    return line ? `To correct it: \`${line}\`. ${accept}` : accept;
  };
  const messageWith = (lines: string): string => [evidence, outcome, lines].filter(Boolean).join(' ');
  const lines = linesFor('kind');
  return {
    code,
    message: messageWith(linesFor('file')),
    forKind: isOfOneFile
      ? undefined
      : { kind: selectorFor(file.item, 'kind'), lines, message: messageWith(lines) },
    claim: fate === 'kept' && hasPicture(code) && file.candidate.image ? claimOf(doubt, file) : undefined,
  };
}

export const costsName = (doubt: Doubt): boolean => isWithheld(doubt) && !doubt.weakening;
