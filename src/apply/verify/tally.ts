import type { Listing } from '../../archive/walk.js';
import type { Code } from '../../findings/catalogue.js';
import { errorsIn, finding, type Finding } from '../../findings/finding.js';
import { sortedBy } from '../../support/collections.js';

export interface VerifyResult {
  /** Files that are as they should be. */
  intact: number;
  /** Those of them that are the manifest and the list beside it, which no plan counts. */
  records?: number | undefined;
  changed: number;
  missing: number;
  unexpected: number;
  /** Intact files that have no checksum on record, and so were not compared in full. */
  withoutChecksum: number;
  findings: Finding[];
}

export type Tally = Pick<VerifyResult, 'intact' | 'records' | 'withoutChecksum' | 'findings'>;

/** A program that looks only at the counts must not miss a problem, so any other counts as a change. */
export function resultOf({ intact, records, withoutChecksum, findings }: Tally): VerifyResult {
  const count = (wanted: Code): number => findings.filter(({ code }) => code === wanted).length;
  const [missing, unexpected] = [count('file-missing'), count('file-unexpected')];
  const changed = errorsIn(findings).length - missing - unexpected;
  return {
    intact,
    records,
    changed,
    missing,
    unexpected,
    withoutChecksum,
    findings: sortedBy(findings, (each) => each.path),
  };
}

export function unreadableIn({ unreadable }: Pick<Listing, 'unreadable'>): Finding[] {
  return unreadable.map((folder) =>
    finding('unreadable-folder', folder.path || '.', `Cannot list its files: ${folder.cause}.`),
  );
}
