import { finding, type Finding } from '../../findings/finding.js';
import { keptPath, type Transfer } from '../../plan-file/operations.js';
import type { Entry } from '../journal/history.js';
import type { Decision, Facts, OutputFile } from './facts.js';
import { decideForeign, refuse, setAside, step, UNFINISHED, unlessLost } from './outcomes.js';
import { UNLOCK } from './presence.js';

const NOT_MOVED = 'Its source has not been moved.';

/** The transferred file is deleted, and made again in the plan's mode. */
function transferAnew(facts: Facts, difference: Finding): Decision {
  const refusalFor = (why: string): Finding =>
    finding('other-migration', difference.path, `The plan wants it written anew. ${why}`);
  return (
    unlessLost(facts, { difference, refusalFor }) ?? step('create', facts, { difference, first: 'delete' })
  );
}

/** For a symbolic or hard link to the source. */
function decideAlias({ intent, done }: Entry, file: OutputFile, facts: Facts): Decision {
  const { method, isAsPlanned } = facts;
  const outdated = (message: string): Finding => finding('file-outdated', intent.target, message);
  if (!file.stats) return transferAnew(facts, finding('file-missing', intent.target, file.why ?? ''));
  if (file.content !== 'intact')
    return transferAnew(
      facts,
      finding('file-changed', intent.target, 'The file that it links to has changed.'),
    );
  if (!isAsPlanned) return transferAnew(facts, outdated('It links to another file than the plan saw.'));
  if (file.alias === 'hardlink' && method === 'move')
    return step('finish', facts, { difference: outdated(NOT_MOVED) });
  if (file.alias !== method)
    return transferAnew(
      facts,
      outdated(`It is a ${file.alias ?? ''} to the archive, and the plan's mode is ${method}.`),
    );
  return done ? { kind: 'nothing' } : step('finish', facts, { difference: outdated(UNFINISHED) });
}

function decideEditedCopy(
  { source, target }: Transfer,
  file: OutputFile,
  facts: Facts,
  difference: Finding,
): Decision {
  const { path, message } = difference;
  if (file.original && facts.method === 'move')
    return refuse(finding('target-exists', path, `It is not a copy of ${source}.`), difference);
  if (file.original && path !== target && target === keptPath(source)) {
    const doubt = `It has been edited, and would go to ${target}. Make that edit in the archive too, and plan again.`;
    return refuse(finding('edits-in-doubt', path, doubt), difference);
  }
  return { kind: 'keep-edit', difference, warning: finding('edited-file', path, message) };
}

/** For a copied or moved file. */
function decideCopy(operation: Transfer, entry: Entry, file: OutputFile, facts: Facts): Decision {
  const { intent, done } = entry;
  const { method, source } = facts;
  const outdated = (message: string): Finding => finding('file-outdated', intent.target, message);
  const changed = (message = ''): Finding => finding('file-changed', intent.target, message);
  if (file.content === 'incomplete') {
    if (!source) return refuse(changed('It is empty, and its source has left the archive.'));
    // A copy that is not on record may read right from the cache although its flush has failed, so it is never kept.
    return step('create', facts, {
      difference: done ? changed(file.why) : outdated(UNFINISHED),
      first: 'delete',
    });
  }
  const hasContent = file.stats !== undefined && file.form !== 'link';
  if (!done && (!hasContent || file.content === 'changed')) return decideForeign(operation, entry, facts);
  if (!hasContent) {
    const code = file.form === 'annexed' ? 'file-missing' : 'file-changed';
    return decideEditedCopy(operation, file, facts, finding(code, intent.target, file.why ?? ''));
  }
  if (source === 'changed-like-the-copy')
    return step('create', facts, {
      difference: changed('It has changed, and so has its source.'),
      first: 'delete',
    });
  if (source === 'changed') {
    const message = `It has changed since it was migrated to ${intent.target}.`;
    return setAside(file, facts, {
      difference: finding('source-replaced', operation.source, message),
      at: intent.target,
    });
  }
  if (file.content === 'changed') return decideEditedCopy(operation, file, facts, changed(file.why));
  if (!facts.isAsPlanned)
    return refuse(
      finding('stale-source', operation.source, 'The plan saw another version of it than the output holds.'),
    );
  if (source && method === 'move')
    return file.form === 'annexed'
      ? refuse(finding('target-exists', intent.target, UNLOCK), outdated(NOT_MOVED))
      : step('finish', facts, { difference: outdated(NOT_MOVED) });
  const wantsLink = method === 'symlink' || (method === 'hardlink' && intent.method !== method);
  if (source && wantsLink && file.form === 'file')
    return transferAnew(facts, outdated(`It is a copy, and the plan's mode is ${method}.`));
  // A file that is not on record gets this far only if its source has left the archive.
  return done ? { kind: 'nothing' } : { kind: 'finish', inputs: [], difference: outdated(UNFINISHED) };
}

/** A file that stays is renamed, if an earlier plan put it elsewhere. */
function withRename({ target }: Transfer, { intent }: Entry, file: OutputFile, decision: Decision): Decision {
  const stays = decision.kind === 'nothing' || decision.kind === 'keep-edit' || decision.kind === 'finish';
  if (!stays || intent.target === target) return decision;
  const difference =
    decision.difference ?? finding('file-outdated', target, `Its file is still at ${intent.target}.`);
  if (file.form === 'file') return { ...decision, difference, renames: true };
  // The link of an annexed file would lead nowhere from another folder.
  const message = file.form === 'annexed' ? UNLOCK : 'It is no longer a plain file.';
  return refuse(finding('target-exists', intent.target, message), difference);
}

/** For a transfer whose entry's path holds something. */
export function decideTransfer(operation: Transfer, entry: Entry, file: OutputFile, facts: Facts): Decision {
  const decision = file.alias ? decideAlias(entry, file, facts) : decideCopy(operation, entry, file, facts);
  return withRename(operation, entry, file, decision);
}
