import path from 'node:path';
import fs from 'fs-extra';
import { FormatError, refusal } from '../findings/finding.js';
import { STATE_FOLDER } from '../plan/operations.js';
import { nativePath } from '../support/byte-names.js';
import { systemCause } from '../support/system-errors.js';
import { isUnsupported } from './disk.js';
import { StepError, type Written } from './files.js';
import { madeContent, type Making } from './make.js';
import { linkText } from './recognise.js';
import type { Step } from './steps.js';
import { asRefusal, type Workspace } from './workspace.js';

/** Where the new version of an edited file is put, within the output. */
export const PROPOSED_FOLDER = `${STATE_FOLDER}/new`;

type Outcome = Omit<Written, 'sha256'> & Partial<Written>;
type Context = Workspace & { checksums: boolean };

async function make(
  { kind, intent, inputs }: Step,
  operation: Making,
  { out, files, disk, journal }: Context,
): Promise<Outcome> {
  const target = path.join(out, kind === 'propose' ? PROPOSED_FOLDER : '', intent.target);
  return files.withDraft(target, async (draft) => {
    // A power cut must not leave an empty file where there was a whole one.
    const written = await files.write(draft, madeContent(operation, inputs), { flush: kind === 'replace' });
    if (kind !== 'propose' && intent.sha256 === undefined)
      await journal.announce([{ ...intent, sha256: written.sha256 }], { flush: false });
    await (kind === 'create' ? files.publish(draft, target) : disk.rename(draft, target));
    return written;
  });
}

async function link({ intent, inputs: [source = ''], bytes }: Step, context: Context): Promise<Outcome> {
  const { out, files, disk } = context;
  const target = path.join(out, intent.target);
  const sha256 = await files.checksum(source, true);
  await files.ensureFolderOf(target);
  try {
    await (intent.method === 'symlink'
      ? disk.symlink(linkText(context, intent), target)
      : disk.link(source, target));
  } catch (cause) {
    throw isUnsupported(cause)
      ? refusal('cannot-link', intent.target, `Cannot make the link: ${systemCause(cause)}.`, cause)
      : cause;
  }
  return { bytes, sha256 };
}

async function move(
  { intent, inputs: [source = ''], bytes }: Step,
  { out, files, journal, checksums, work }: Context,
): Promise<Outcome> {
  const target = path.join(out, intent.target);
  const onCopied = ({ sha256 }: Written): Promise<void> =>
    journal.announce([{ ...intent, sha256 }], { flush: false });
  const copied = await files.move(source, target, { onCopied });
  if (copied) return copied;
  if (checksums) return { bytes, sha256: await files.checksum(target, true) };
  work.progress?.advance({ bytes });
  return { bytes };
}

async function copy(
  { intent, inputs: [source = ''], bytes }: Step,
  { out, files }: Context,
): Promise<Outcome> {
  const target = path.join(out, intent.target);
  const original = await fs.stat(nativePath(source));
  if (original.size !== bytes) throw new StepError('Its source has changed since the run began.');
  return files.withDraft(target, async (draft) => {
    const written = await files.copy(source, draft, original);
    await files.publish(draft, target);
    return written;
  });
}

async function finish(
  { intent, inputs: [source] }: Step,
  { out, files, checksums }: Context,
): Promise<Outcome> {
  const target = path.join(out, intent.target);
  await files.discardDraft(target);
  if (source !== undefined) return files.deleteInFavourOf(source, target);
  const { size } = await fs.stat(nativePath(target));
  const wasRenamed = intent.method === 'move' && intent.sha256 === undefined;
  return {
    bytes: size,
    sha256: wasRenamed && !checksums ? undefined : (intent.sha256 ?? (await files.checksum(target))),
  };
}

function perform(step: Step, context: Context): Promise<Outcome> {
  if (step.kind === 'finish') return finish(step, context);
  if (step.operation.op !== 'transfer') return make(step, step.operation, context);
  if (step.intent.method === 'move') return move(step, context);
  return step.intent.method === 'copy' ? copy(step, context) : link(step, context);
}

/** Carries out a step whose intent is already in the journal. */
export async function execute(step: Step, context: Context): Promise<void> {
  const { target, source } = step.intent;
  try {
    const outcome = await perform(step, context);
    if (step.kind !== 'propose') await context.journal.note({ event: 'done', target, ...outcome });
  } catch (error) {
    throw error instanceof FormatError
      ? refusal('stale-source', source ?? target, error.message, error)
      : asRefusal(error, target);
  }
}
