import path from 'node:path';
import { FormatError, refusal } from '../../findings/finding.js';
import { STATE_FOLDER, textOf } from '../../plan-file/operations.js';
import { fileCalls } from '../../support/file-calls.js';
import { below } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach } from '../../support/work.js';
import { create, job, type Creation } from '../disk/create-job.js';
import { isUnsupported, realDisk } from '../disk/disk.js';
import type { Written } from '../disk/files.js';
import { madeContent, type Making } from '../../plan-file/make.js';
import { linkText } from '../standing/recognise.js';
import { bytesOf, type Step } from './steps.js';
import { asRefusal, type Workspace } from '../journal/workspace.js';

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

async function link({ intent, bytes }: Step, context: Context): Promise<Outcome> {
  const { archive, out, files, disk } = context;
  const [source, target] = [below(archive, intent.source ?? ''), below(out, intent.target)];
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
  { intent, bytes }: Step,
  { archive, out, files, journal, checksums, work }: Context,
): Promise<Outcome> {
  const [source, target] = [below(archive, intent.source ?? ''), below(out, intent.target)];
  const onCopied = ({ sha256 }: Written): Promise<void> =>
    journal.announce([{ ...intent, sha256 }], { flush: false });
  const copied = await files.move(source, target, { onCopied });
  if (copied) return copied;
  if (checksums) return { bytes, sha256: await files.checksum(target, true) };
  work.progress?.advance({ bytes });
  return { bytes };
}

async function finish(
  { intent, inputs: [source] }: Step,
  { out, files, checksums }: Context,
): Promise<Outcome> {
  const target = path.join(out, intent.target);
  await files.discardDraft(target);
  if (source !== undefined) return files.deleteInFavourOf(source, target);
  const { size } = await fileCalls.stat(target);
  const wasRenamed = intent.method === 'move' && intent.sha256 === undefined;
  return {
    bytes: size,
    sha256: wasRenamed && !checksums ? undefined : (intent.sha256 ?? (await files.checksum(target))),
  };
}

function isCreation({ kind, operation, intent }: Step): boolean {
  return (
    kind === 'create' && (intent.method === 'copy' || (operation.op === 'write' && !('pieces' in operation)))
  );
}

function creationOf(
  { operation, intent: { source = '', target }, bytes }: Step,
  { archive, out }: Context,
): Creation {
  const to = below(out, target);
  return operation.op === 'write'
    ? { to, text: textOf(operation) }
    : { to, from: below(archive, source), bytes };
}

function perform(step: Step, context: Context): Promise<Outcome> {
  if (step.kind === 'finish') return finish(step, context);
  if (isCreation(step)) return create(creationOf(step, context), context.files);
  if (step.operation.op !== 'transfer') return make(step, step.operation, context);
  return step.intent.method === 'move' ? move(step, context) : link(step, context);
}

function failure({ intent: { source, target } }: Step, error: unknown): unknown {
  return error instanceof FormatError
    ? refusal('stale-source', source ?? target, error.message, error)
    : asRefusal(error, target);
}

/** Carries out steps whose intents are already in the journal. */
export async function execute(name: string, steps: readonly Step[], context: Context): Promise<void> {
  const { disk, journal, work } = context;
  async function done(step: Step, { bytes, sha256 }: Outcome): Promise<void> {
    if (step.kind !== 'propose')
      await journal.note({ event: 'done', target: step.intent.target, bytes, sha256 });
    work.progress?.advance({ files: 1 });
  }
  const creations = steps.filter(isCreation);
  const isThreaded =
    disk === realDisk && isWorthThreads({ files: creations.length, bytes: bytesOf(creations) }, work);
  await asTask({ name, files: steps.length, bytes: bytesOf(steps) }, work, async () => {
    if (isThreaded) {
      const inputOf = (step: Step): Creation => creationOf(step, context);
      await forEachInThreads(
        { job, items: creations, inputOf, bytesOf: ({ bytes }) => bytes, done, failed: failure },
        work,
      );
    }
    await forEach(isThreaded ? steps.filter((step) => !isCreation(step)) : steps, work, async (step) => {
      try {
        await done(step, await perform(step, context));
      } catch (error) {
        throw failure(step, error);
      }
    });
  });
}
