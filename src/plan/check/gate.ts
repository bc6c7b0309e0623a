import type { Objection } from '../../bids/proposed-file.js';
import type { Problem } from '../../findings/finding.js';
import type { Citations } from '../describe/citations.js';
import { proposeFile, type Candidate, type Described, type Proposal } from '../describe/describe.js';
import type { Amendment } from '../describe/metadata.js';
import type { Item } from '../name/item.js';
import { doubtsAbout, problemWith } from './checks.js';

/** The lab's word replaces the sidecar's only where that mends a fault. Failing that, a spare field goes. */
function amendmentsFor(cause: Objection, { amendments, metadata }: Candidate): Amendment[] {
  const overruled = cause.fields?.find((field) => metadata.disputed.includes(field));
  if (overruled) return [{ field: overruled, how: 'overrule', cause }];
  const isDropped = (field: string): boolean =>
    amendments.some((each) => each.field === field && each.how === 'drop');
  return (cause.spare ?? [])
    .filter((field) => !isDropped(field))
    .map((field) => ({ field, how: 'drop', cause }));
}

/** Amends an item until it passes, or nothing more can be done. */
function judge(described: Described, citations: Citations): Proposal | Problem {
  for (;;) {
    const { candidate } = described;
    const proposal = proposeFile(described, citations);
    const problem = problemWith(proposal);
    if (!problem) return proposal;
    const more = amendmentsFor(problem, candidate);
    // A field that is missing because it was dropped was not spare after all.
    if (more.length === 0)
      return candidate.amendments.find(({ field }) => problem.missing?.includes(field))?.cause ?? problem;
    described.candidate = described.amend([...candidate.amendments, ...more]);
  }
}

/**
 * Decides which items are written. Each is taken for mapped until it fails or gets another target; then whatever
 * cites it, or is its sibling, is judged anew. So what passes last is what is written.
 */
export function passGate(
  described: readonly Described[],
  citations: Citations,
): Map<Item, Proposal | Problem> {
  const verdicts = new Map<Item, Proposal | Problem>();
  for (let pending = described; pending.length > 0;) {
    const changed = new Set<Item>();
    for (const each of pending) {
      const before = each.candidate;
      const verdict = judge(each, citations);
      verdicts.set(each.item, verdict);
      if ('file' in verdict && each.candidate === before) continue;
      changed.add(each.item);
      citations.settle(each.item, 'file' in verdict ? verdict.target : undefined);
    }
    const isAffected = ({ item, citesByName, dependsOn }: Described): boolean =>
      citations.destinationOf(item)?.mapped === true &&
      (citesByName || dependsOn.some((other) => changed.has(other)));
    pending = changed.size > 0 ? described.filter(isAffected) : [];
  }
  for (const verdict of verdicts.values())
    if ('file' in verdict) verdict.remarks.push(...doubtsAbout(verdict));
  return verdicts;
}

/** Whether some subjects can pass the gate only when all have their names, for they cite a file that may be a later one's. */
export function mustWaitForAll(described: readonly Described[], citations: Citations): boolean {
  return citations.reachesUndecided(() => {
    for (const each of described) if (each.citesByName) proposeFile(each, citations);
  });
}
