import type { Problem } from '../../findings/finding.js';
import type { Citations } from '../describe/citations.js';
import { proposeFile, type Candidate, type Described, type Proposal } from '../describe/describe.js';
import type { Item } from '../name/item.js';
import { doubtsAbout, problemWith } from './checks.js';

/**
 * Decides which items are written. Each is taken for mapped until its proposal fails; then its next candidate
 * is tried, or it is kept, and whatever cites it is proposed anew. So what passes last is what is written.
 */
export function passGate(
  described: readonly Described[],
  citations: Citations,
): Map<Item, Proposal | Problem> {
  const verdicts = new Map<Item, Proposal | Problem>();
  const failures = new Map<Item, Problem[]>();
  const candidateOf = ({ item, candidates }: Described): Candidate | undefined =>
    candidates[failures.get(item)?.length ?? 0];
  for (let pending = described; pending.length > 0;) {
    const failed = new Set<Item>();
    for (const each of pending) {
      const [{ item }, candidate] = [each, candidateOf(each) as Candidate];
      const proposal = proposeFile(each, candidate, citations);
      const [problem, earlier = []] = [problemWith(proposal), failures.get(item)];
      const [first = problem] = earlier;
      if (problem) {
        failures.set(item, [...earlier, problem]);
        failed.add(item);
        citations.settle(item, candidateOf(each)?.target);
      } else if (first) {
        const message = `${first.message} The mapping's ${candidate.metadata.overruled.join(' and ')} replaces the sidecar's.`;
        proposal.remarks.push({ code: 'repaired', message });
      }
      verdicts.set(item, problem && first ? first : proposal);
    }
    const isAffected = ({ item, citesByName, dependsOn }: Described): boolean =>
      failed.has(item) || citesByName || dependsOn.some((other) => failed.has(other));
    pending = failed.size > 0 ? described.filter((each) => candidateOf(each) && isAffected(each)) : [];
  }
  for (const verdict of verdicts.values())
    if ('file' in verdict) verdict.remarks.push(...doubtsAbout(verdict));
  return verdicts;
}

/** Those that can pass the gate only when every subject's files have their names: they cite by name, or rest on one that does. */
export function mustWaitForAll(described: readonly Described[]): Set<Item> {
  const waiting = new Set(described.flatMap(({ item, citesByName }) => (citesByName ? item : [])));
  for (let size = 0; size < waiting.size;) {
    size = waiting.size;
    for (const { item, dependsOn } of described)
      if (dependsOn.some((other) => waiting.has(other))) waiting.add(item);
  }
  return waiting;
}
