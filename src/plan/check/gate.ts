import type { Objection } from '../../bids/proposed-file.js';
import { isWithheld } from '../../findings/catalogue.js';
import type { Problem } from '../../findings/finding.js';
import type { Mapping } from '../../mapping/types.js';
import type { Citations } from '../describe/citations.js';
import type { Candidate, Described } from '../describe/describe.js';
import type { Amendment } from '../describe/metadata.js';
import { proposeFile, type Proposal } from '../describe/propose.js';
import type { Item } from '../name/item.js';
import { odditiesOf, problemWith } from './checks.js';
import { falseClaims } from './claims.js';
import { costsName, isConfirmed, warningOf, type Doubt, type Weakening } from './doubt.js';
import { inheritedClaims } from './inheritance.js';
import { secretsIn } from './secrets.js';

export interface GateContext {
  citations: Citations;
  confirmed: Mapping['confirmed'];
  /** What comparing the files with each other has shown. */
  doubts?: ReadonlyMap<Item, readonly Doubt[]>;
}

/** The lab's word replaces the sidecar's only where that mends a fault. */
function overruling(
  fields: readonly string[],
  cause: Problem,
  reason: string,
  { metadata }: Candidate,
): Amendment | undefined {
  const field = fields.find((each) => metadata.disputed.includes(each));
  if (field === undefined) return undefined;
  const message = `${reason} The mapping's ${field} replaces the sidecar's.`;
  return { overrule: [field], cause, remark: { code: 'repaired', message } };
}

function mendInvalid(cause: Objection, candidate: Candidate): Amendment | undefined {
  const overruled = overruling(cause.fields ?? [], cause, cause.message, candidate);
  if (overruled) return overruled;
  const drop = (cause.spare ?? []).filter(
    (field) => !candidate.amendments.some((each) => each.drop?.includes(field)),
  );
  if (drop.length === 0) return undefined;
  const message = `${cause.message} ${drop.join(' and ')} ${drop.length > 1 ? 'are' : 'is'} left out.`;
  return { drop, cause, remark: { code: 'field-dropped', message } };
}

function weaken(doubt: Doubt, { drop, replace, dropColumn }: Weakening, file: Described): Amendment {
  const cause = warningOf(doubt, file, 'kept');
  const fields = [...(drop ?? []), ...Object.keys(replace ?? {})];
  const remark = warningOf(doubt, file, 'published');
  return (
    overruling(fields, cause, doubt.evidence, file.candidate) ?? { drop, replace, dropColumn, cause, remark }
  );
}

/** A doubt from comparing files is raised again whatever has been amended, so each amendment is made only once. */
const isMade = (amendment: Amendment, { amendments }: Candidate): boolean =>
  amendments.some(({ remark }) => remark.message === amendment.remark.message);

/** Amends an item until it is valid and claims nothing false or private, or until nothing more can be done. */
function judge(file: Described, { citations, confirmed, doubts: compared }: GateContext): Proposal | Problem {
  for (;;) {
    const { item, candidate } = file;
    const proposal = proposeFile(file, citations);
    const problem = problemWith(proposal);
    const doubts = [
      ...(compared?.get(item) ?? []),
      ...secretsIn(proposal, file),
      ...falseClaims(proposal, file),
      ...inheritedClaims(file, citations),
    ].filter((doubt) => !isConfirmed(doubt, item, confirmed));
    const fatal = problem ? undefined : doubts.find(costsName);
    if (fatal) return warningOf(fatal, file, 'kept');
    const amendment = problem
      ? mendInvalid(problem, candidate)
      : doubts
          .flatMap((doubt) => (doubt.weakening ? weaken(doubt, doubt.weakening, file) : []))
          .find((each) => !isMade(each, candidate));
    if (amendment) {
      file.candidate = file.amend([...candidate.amendments, amendment]);
      continue;
    }
    // A field that is missing because it was dropped was not spare after all.
    const wasNeeded = ({ drop = [] }: Amendment): boolean =>
      drop.some((field) => problem?.missing?.includes(field));
    if (problem) return candidate.amendments.find(wasNeeded)?.cause ?? problem;
    const unusual = doubts.filter(({ weakening }) => !weakening);
    proposal.remarks.push(
      ...unusual.map((doubt) => warningOf(doubt, file, 'published')),
      ...odditiesOf(proposal),
    );
    return proposal;
  }
}

/**
 * Decides which items are written. Each is taken for mapped until it fails or gets another target; then whatever
 * cites it, or is its sibling, is judged anew. So what passes last is what is written.
 */
export function passGate(
  described: readonly Described[],
  context: GateContext,
): Map<Item, Proposal | Problem> {
  const { citations } = context;
  const verdicts = new Map<Item, Proposal | Problem>();
  for (let pending = described; pending.length > 0;) {
    const changed = new Map<Item, string | undefined>();
    for (const each of pending) {
      const before = each.candidate;
      const verdict = judge(each, context);
      verdicts.set(each.item, verdict);
      if ('code' in verdict && isWithheld(verdict)) citations.withhold(each.item);
      if (!('file' in verdict)) changed.set(each.item, undefined);
      else if (each.candidate !== before) changed.set(each.item, verdict.target);
    }
    // Two files that contradict each other must both have seen the other.
    for (const [item, target] of changed) citations.settle(item, target);
    const isAffected = ({ item, citesByName, dependsOn }: Described): boolean =>
      citations.destinationOf(item)?.mapped === true &&
      (citesByName || dependsOn.some((other) => changed.has(other)));
    pending = changed.size > 0 ? described.filter(isAffected) : [];
  }
  return verdicts;
}

/** Whether some subjects can pass the gate only when all have their names, for they cite a file that may be a later one's. */
export function mustWaitForAll(described: readonly Described[], citations: Citations): boolean {
  return citations.reachesUndecided(() => {
    for (const each of described) if (each.citesByName) proposeFile(each, citations);
  });
}
