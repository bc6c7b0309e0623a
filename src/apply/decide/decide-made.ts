import { finding, type Finding } from '../../findings/finding.js';
import type { Making } from '../../plan-file/make.js';
import type { Placement } from '../../plan-file/operations.js';
import { listSome } from '../../support/words.js';
import type { Entry } from '../journal/history.js';
import type { Decision, Facts, OutputFile, Shared } from './facts.js';
import { decideForeign, refuse, setAside, step, UNFINISHED, unlessLost } from './outcomes.js';

function decideEditedMade({ intent, done, proposed }: Entry, facts: Facts, difference: Finding): Decision {
  const labHasSeenIt = (done && intent.recipe === facts.recipe) || proposed === facts.recipe;
  return labHasSeenIt ? { kind: 'keep-edit', difference } : step('propose', facts, { difference });
}

/** A file that is all that is left of its source is not replaced. If the source has a new version, both are kept. */
function replaceMade(file: OutputFile, facts: Facts, difference: Finding): Decision {
  const at = difference.path;
  if (facts.loss?.why !== undefined && facts.changedInput !== undefined)
    return setAside(file, facts, { difference, at });
  return (
    unlessLost(facts, { difference, refusalFor: (why) => finding('last-copy', at, why) }) ??
    step('replace', facts, { difference })
  );
}

/** For a generated or converted file. */
export function decideMade(operation: Making, entry: Entry, file: OutputFile, facts: Facts): Decision {
  const { intent, done, earlier = [] } = entry;
  const { target } = operation;
  const replace = (difference: Finding): Decision => replaceMade(file, facts, difference);
  const outdated = (message: string): Decision => replace(finding('file-outdated', target, message));
  if (file.content === 'incomplete') return replace(finding('file-changed', target, file.why ?? ''));
  if (file.content === 'changed')
    return done || earlier.length > 0
      ? decideEditedMade(entry, facts, finding('file-changed', target, file.why ?? ''))
      : decideForeign(operation, entry, facts);
  if (!done) return outdated(UNFINISHED);
  if (intent.recipe !== facts.recipe || intent.source !== operation.source || file.sha256 !== done.sha256)
    return outdated('It is the version of an earlier plan.');
  if (facts.changedInput !== undefined)
    return outdated(`It was made from an earlier version of ${facts.changedInput}.`);
  return { kind: 'nothing' };
}

/** For a table that the lab may extend, or the description of a dataset that another tool began. */
export function decideShared(
  { target }: Placement,
  entry: Entry | undefined,
  shared: Shared,
  facts: Facts,
): Decision {
  if (shared.kind === 'description')
    return shared.misfit ? refuse(finding('target-exists', target, shared.misfit)) : { kind: 'nothing' };
  if (shared.kind === 'unmergeable') {
    const message = `The plan's rows cannot be merged into it. ${shared.cause}`;
    return entry
      ? decideEditedMade(entry, facts, finding('file-changed', target, message))
      : refuse(finding('target-exists', target, message));
  }
  const { doubts, conflicts, text } = shared;
  if (doubts.length > 0)
    return refuse(
      finding(
        'edits-in-doubt',
        target,
        `The IDs of rows with your values have changed: ${listSome(doubts, 3)}.`,
      ),
    );
  if (text !== undefined)
    return step('merge', facts, {
      difference: finding('file-outdated', target, "It lacks some of the plan's rows or values."),
    });
  if (conflicts.length === 0) return { kind: 'nothing' };
  const message = `The ${listSome(conflicts, 3)}.`;
  return {
    kind: 'keep-edit',
    difference: finding('file-changed', target, message),
    warning: finding('edited-file', target, message),
  };
}
