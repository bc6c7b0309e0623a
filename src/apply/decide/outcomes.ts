// The parts that the decisions about transferred and about made files share.
import { finding, type Finding } from '../../findings/finding.js';
import type { Placement } from '../../plan-file/operations.js';
import type { Entry } from '../journal/history.js';
import type { Decision, Facts, OutputFile, StepKind } from './facts.js';
import { UNLOCK } from './presence.js';

export const NOT_OURS = 'Something that this migration did not write is already there.';
export const UNFINISHED = 'The run that wrote it has not finished.';

export const refuse = (refusal: Finding, difference = refusal): Decision => ({
  kind: 'refuse',
  refusal,
  difference,
});

/** A step is taken only if its sources are what the plan saw. */
export function step(
  kind: StepKind,
  { inputs }: Facts,
  outcome: { difference: Finding; first?: 'forget' | 'delete' | 'set-aside' | undefined },
): Decision {
  const { difference } = outcome;
  if (!inputs) return { kind: 'ask', about: 'inputs', difference };
  if (inputs.kind === 'unfit') return refuse(inputs.refusal, difference);
  return { kind, inputs: inputs.files, ...outcome };
}

/** Nothing is deleted or replaced on the strength of its size and time, or if something would be lost with it. */
export function unlessLost(
  { file, loss }: Pick<Facts, 'file' | 'loss'>,
  { difference, refusalFor }: { difference: Finding; refusalFor: (why: string) => Finding },
): Decision | undefined {
  if (file?.isUnread && !file.alias) return { kind: 'ask', about: 'checksum', difference };
  if (!loss) return { kind: 'ask', about: 'loss', difference };
  return loss.why === undefined ? undefined : refuse(refusalFor(loss.why), difference);
}

/** The file, which lies `at` this path, is kept as an earlier version, and the new one is written. */
export function setAside(
  file: OutputFile,
  facts: Facts,
  { difference, at }: { difference: Finding; at: string },
): Decision {
  if (file.form === 'annexed') return refuse(finding('target-exists', at, UNLOCK), difference);
  if (file.isUnread) return { kind: 'ask', about: 'checksum', difference };
  return step('create', facts, { difference, first: 'set-aside' });
}

export const unexpected = (file: string): Finding =>
  finding('file-unexpected', file, 'It stands where the plan wants to put a file.');

/** A run announced a file at this path, but what lies there is someone else's. */
export function decideForeign({ target }: Placement, { intent }: Entry, facts: Facts): Decision {
  const difference = unexpected(intent.target);
  if (intent.target !== target) return step('create', facts, { difference, first: 'forget' });
  const refusal = finding('target-exists', target, NOT_OURS);
  return refuse(refusal, difference);
}
