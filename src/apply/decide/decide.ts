// The one judge of what is to be done with a file, for `plan`, `status`, `verify` and `apply`. It reads and writes nothing.
import { finding, type Finding } from '../../findings/finding.js';
import type { Placement } from '../../plan-file/operations.js';
import { isEarlierVersion, type Entry } from '../journal/history.js';
import { decideMade, decideShared } from './decide-made.js';
import { decideTransfer } from './decide-transfer.js';
import type { Decision, Facts, LeftoverFacts, Place } from './facts.js';
import { NOT_OURS, refuse, step, unexpected, unlessLost } from './outcomes.js';

/** Why nothing can be put at a target as it is now. */
export function placeProblem(target: string, place: Place): Finding | undefined {
  if (place.kind === 'free') return undefined;
  if (place.kind === 'unreachable')
    return place.isLink
      ? finding('unsafe-path', place.obstacle, 'It is a link, and nothing is written through a link.')
      : finding('target-exists', place.obstacle, 'It is a file where a folder must be.');
  const { owner } = place;
  return owner?.done
    ? finding(
        'other-migration',
        target,
        `An earlier plan put ${owner.intent.source ?? 'another file'} there.`,
      )
    : finding('target-exists', target, NOT_OURS);
}

function decideAbsent({ target }: Placement, entry: Entry | undefined, facts: Facts): Decision {
  const { place } = facts;
  let difference = finding(
    'file-missing',
    target,
    entry?.done ? 'It has been deleted.' : 'It has not been written yet.',
  );
  if (place?.kind === 'taken')
    difference = place.owner?.done
      ? finding('file-outdated', target, 'An earlier plan put another file here.')
      : unexpected(target);
  const first = entry && entry.intent.target !== target ? 'forget' : undefined;
  return step('create', facts, { difference, first });
}

function decideByContent(operation: Placement, entry: Entry | undefined, facts: Facts): Decision {
  const { file, shared } = facts;
  if (shared) return decideShared(operation, entry, shared, facts);
  if (!entry || !file) return decideAbsent(operation, entry, facts);
  return operation.op === 'transfer'
    ? decideTransfer(operation, entry, file, facts)
    : decideMade(operation, entry, file, facts);
}

/** The one action that brings an operation's file in line with the plan, or the fact that must be read to tell. */
export function decide(operation: Placement, entry: Entry | undefined, facts: Facts): Decision {
  const decision = decideByContent(operation, entry, facts);
  if (decision.kind === 'ask' || !facts.place || (decision.kind !== 'create' && !decision.renames))
    return decision;
  const problem = placeProblem(operation.target, facts.place);
  if (!problem) return decision;
  return facts.place.kind === 'taken'
    ? { ...decision, ifStillTaken: problem }
    : refuse(problem, decision.difference);
}

/** The same for a file of an earlier run that no operation of the plan uses. */
export function decideLeftover(entry: Entry, facts: LeftoverFacts): Decision {
  const { target, source = '', method } = entry.intent;
  const { file, isSourcePlanned } = facts;
  if (!file) {
    if (!entry.done || method === 'make') return { kind: 'remove' };
    const dropped = finding(
      'file-dropped',
      target,
      'It is gone from the output, and the plan no longer has it.',
    );
    const difference = finding('file-missing', target, 'It has been deleted.');
    return { kind: 'remove', difference, warning: isSourcePlanned ? undefined : dropped };
  }
  if (isEarlierVersion(entry.intent))
    return file.content === 'intact'
      ? { kind: 'nothing' }
      : { kind: 'keep-edit', difference: finding('file-changed', target, file.why ?? '') };
  const difference = finding('file-outdated', target, 'Only an earlier plan has it.');
  if (method === 'make' && file.content === 'changed') {
    const warning = finding(
      'edited-file',
      target,
      'The plan no longer has this file, but it has been edited.',
    );
    return { kind: 'keep-edit', difference, warning };
  }
  const misplaced = (outcome: string): Finding =>
    finding('other-migration', target, `An earlier plan put ${source} here, and this one ${outcome}.`);
  const isDanglingLink = file.alias && !file.stats;
  if (method !== 'make' && !isSourcePlanned && !isDanglingLink)
    return refuse(misplaced('leaves it out'), difference);
  const refusalFor = (why: string): Finding =>
    method === 'make' ? finding('last-copy', target, why) : misplaced('puts it elsewhere');
  return unlessLost(facts, { difference, refusalFor }) ?? { kind: 'remove', difference };
}
