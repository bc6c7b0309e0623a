import path from 'node:path';
import { finding, FormatError, refusal, type Finding } from '../../findings/finding.js';
import { sha256Of } from '../../formats/bytes/file-bytes.js';
import { madeContent, type Making } from '../../plan-file/make.js';
import { inputsOf, PROPOSED_FOLDER, textOf, type Placement, type Write } from '../../plan-file/operations.js';
import { batchesOf } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { below } from '../../support/paths.js';
import { narrower, readersOf, type Readers } from '../../support/readers.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { listSome } from '../../support/words.js';
import { asMinorTask, asTask, forEach } from '../../support/work.js';
import { create, job as createJob, type Created, type Creation } from '../disk/create-job.js';
import { realDisk } from '../disk/disk.js';
import { StepError, type Written } from '../disk/files.js';
import { moveFile, proveCopy, type Spent } from '../disk/move.js';
import { Folders } from '../disk/folders.js';
import { Committer } from '../journal/commit.js';
import type { Done, Intent } from '../journal/journal-format.js';
import { asRefusal, type Workspace } from '../journal/workspace.js';
import { fileAt, linkText } from '../decide/presence.js';
import { mergeInto } from '../decide/shared-file.js';
import { sheetFormOf, type SheetForm } from '../decide/sheets.js';
import type { Phase, Phases } from './phases.js';
import type { Privacy } from './privacy.js';
import { mergedIntent, type Step } from './steps.js';

const STEPS_AT_ONCE = 8192;

type Outcome = Omit<Done, 'event' | 'target' | 'sourceTimes'> &
  Partial<Pick<Created, 'device'>> & { spent?: Spent };

export interface Execution extends Workspace {
  /** Whether a file that is moved by renaming is read for its checksum. */
  checksums: boolean;
  warnings: Finding[];
  privacy: Privacy;
}

/** A file that takes another's place gets no reader that the other did not have. */
async function readersInPlaceOf(operation: Placement, { out, privacy }: Execution): Promise<Readers> {
  const former = await fileAt(below(out, operation.target));
  return narrower(privacy.readersOfFile(operation), former ? readersOf(former) : 'everyone');
}

async function make({ kind, intent, inputs }: Step, operation: Making, context: Execution): Promise<Outcome> {
  const { out, files, disk, journal } = context;
  const readers = await readersInPlaceOf(operation, context);
  const target = path.join(out, kind === 'propose' ? PROPOSED_FOLDER : '', intent.target);
  // Before they are converted, so that a change in between shows.
  const madeFrom = await Promise.all(
    inputsOf(operation).map(async (source, at) => [source, await files.checksum(inputs[at] ?? '')] as const),
  );
  return files.withDraft(target, async (draft) => {
    const written = await files.write(draft, madeContent(operation, inputs), { readers });
    // By this checksum alone can a later run tell the file from someone else's, so it reaches the disk first.
    if (kind !== 'propose' && intent.sha256 === undefined)
      await journal.announce([{ ...intent, sha256: written.sha256, madeFrom: Object.fromEntries(madeFrom) }]);
    await (kind === 'create' ? files.publish(draft, target) : disk.rename(draft, target));
    return written;
  });
}

/** The table is read only now, for the lab may have edited it while the scans were on their way. */
async function merge(
  { intent }: Step,
  operation: Write,
  form: SheetForm,
  context: Execution,
): Promise<Outcome> {
  const { out, files, history, journal, warnings } = context;
  const [target, entry] = [below(out, intent.target), history.entries.get(intent.target)];
  const { text, current, claim, conflicts, doubts, hasLabContent } = await mergeInto(target, operation, {
    form,
    entry,
  });
  if (doubts.length > 0) throw new StepError('It was edited during the run.');
  if (conflicts.length > 0)
    warnings.push(finding('edited-file', intent.target, `The ${listSome(conflicts, 3)}.`));
  const sha256 = text === undefined ? current.sha256 : sha256Of(text);
  await journal.announce([mergedIntent(intent, entry, { claim, sha256 })], { flush: hasLabContent });
  if (text === undefined) return current;
  const readers = await readersInPlaceOf(operation, context);
  // The lab's cells are nowhere else, so a power cut must not find them in an unflushed file.
  return files.replace(target, [Buffer.from(text)], {
    readers,
    flush: hasLabContent ? 'if-possible' : undefined,
  });
}

async function link({ intent, bytes }: Step, context: Execution): Promise<Outcome> {
  const { archive, out, files, disk } = context;
  const [source, target] = [below(archive, intent.source ?? ''), below(out, intent.target)];
  const sha256 = await files.checksum(source, true);
  await files.ensureFolderOf(target);
  await (intent.method === 'symlink'
    ? disk.symlink(linkText(context, intent), target)
    : files.link(source, target));
  return { bytes, sha256 };
}

async function move(
  { operation, intent, bytes }: Step,
  context: Execution,
  isOneDevice: (step: Intent) => Promise<boolean>,
): Promise<Outcome> {
  const { archive, out, files, flusher, journal, checksums, work } = context;
  const [source, target] = [below(archive, intent.source ?? ''), below(out, intent.target)];
  const record = ({ sha256 }: Pick<Written, 'sha256'>): Promise<void> =>
    journal.announce([{ ...intent, sha256 }], { flush: false });
  // Taken before the rename, so that it is never of something that happened to the file afterwards.
  let sha256 = checksums && (await isOneDevice(intent)) ? await files.checksum(source, true) : undefined;
  if (sha256) await record({ sha256 });
  const copied = await moveFile(files, source, target, {
    readers: context.privacy.readersOfFile(operation),
    onCopied: record,
  });
  if (copied) return copied;
  flusher.addName(source);
  if (checksums) sha256 ??= await files.checksum(target, true);
  else work.progress?.advance({ bytes });
  return { bytes, sha256 };
}

async function finish(
  { intent, inputs: [source], sourceTimes }: Step,
  { out, files }: Execution,
): Promise<Outcome> {
  const target = below(out, intent.target);
  await files.discardDraft(target);
  if (source !== undefined) return proveCopy(files, source, target);
  // A file that was renamed without a checksum gets none here, for nothing is left to compare it with.
  const sha256 = intent.sha256 ?? (sourceTimes && (await files.checksum(target)));
  return { bytes: (await fileCalls.stat(target)).size, sha256 };
}

function isCreation({ kind, operation, intent }: Step): boolean {
  return (
    kind === 'create' && (intent.method === 'copy' || (operation.op === 'write' && !('pieces' in operation)))
  );
}

function creationOf(
  { operation, intent: { source = '', target }, bytes }: Step,
  { archive, out, privacy }: Execution,
): Creation {
  const readers = privacy.readersOfFile(operation);
  const to = below(out, target);
  return operation.op === 'write'
    ? { to, readers, text: textOf(operation) }
    : { to, readers, from: below(archive, source), bytes };
}

function performer(context: Execution): (step: Step) => Promise<Outcome> {
  const [from, to] = [new Folders(context.disk, context.archive), new Folders(context.disk, context.out)];
  const isOneDevice = async ({ source = '', target }: Intent): Promise<boolean> =>
    (await from.above(source)).device === (await to.above(target)).device;
  return async (step) => {
    const { kind, operation, intent } = step;
    if (kind === 'finish') return finish(step, context);
    if (isCreation(step)) return create(creationOf(step, context), context.files);
    const form = kind === 'merge' && sheetFormOf(operation);
    if (form && operation.op === 'write') return merge(step, operation, form, context);
    if (operation.op !== 'transfer') return make(step, operation, context);
    return intent.method === 'move' ? move(step, context, isOneDevice) : link(step, context);
  };
}

function failure({ kind, intent: { source, target } }: Step, error: unknown): unknown {
  return error instanceof FormatError
    ? refusal(kind === 'merge' ? 'io-error' : 'stale-source', source ?? target, error.message, error)
    : asRefusal(error, target);
}

async function executeBatch(
  steps: readonly Step[],
  context: Execution,
  { committer, isThreaded }: { committer: Committer; isThreaded: boolean },
): Promise<void> {
  const [{ flusher, out, work }, perform] = [context, performer(context)];
  async function done({ kind, intent, sourceTimes }: Step, outcome: Outcome): Promise<void> {
    const { target, method, recipe } = intent;
    const file = below(out, kind === 'propose' ? `${PROPOSED_FOLDER}/${target}` : target);
    const { bytes, sha256, time = (await fileCalls.stat(file)).mtimeMs } = outcome;
    if (method === 'symlink') flusher.addName(file);
    else flusher.addFile(file, outcome.device);
    work.progress?.advance({ files: 1 });
    await committer.add(
      kind === 'propose'
        ? { event: 'proposed', target, recipe }
        : { event: 'done', target, bytes, sha256, time, sourceTimes },
      outcome,
    );
  }
  if (isThreaded) {
    const [items, inputOf] = [steps.filter(isCreation), (step: Step): Creation => creationOf(step, context)];
    // The threads do not know who may read a folder.
    if (context.privacy.all !== 'everyone')
      await forEach(items, work, ({ intent }) => context.files.ensureFolderOf(below(out, intent.target)));
    await forEachInThreads(
      { job: createJob, items, inputOf, bytesOf: ({ bytes }) => bytes, done, failed: failure },
      work,
    );
  }
  await forEach(isThreaded ? steps.filter((step) => !isCreation(step)) : steps, work, async (step) => {
    const outcome = await perform(step).catch((error: unknown) => {
      throw failure(step, error);
    });
    await done(step, outcome);
  });
}

async function executePhase(phase: Phase, context: Execution): Promise<void> {
  const committer = new Committer(context);
  const isThreaded = context.disk === realDisk && isWorthThreads(phase, context.work);
  try {
    for (const batch of batchesOf(phase.steps, { files: STEPS_AT_ONCE }))
      await executeBatch(batch, context, { committer, isThreaded });
    await committer.commitAll();
  } finally {
    await committer.idle();
  }
}

/** Announces steps, and carries them out. All are announced first, so that the next plan knows what a stopped run has begun. */
export async function execute(steps: Phases, context: Execution): Promise<void> {
  const { journal, warnings, work } = context;
  await asMinorTask({ name: 'Announcing', files: steps.total('files') }, work, ({ progress }) =>
    journal.announce(
      steps.flatMap(({ kind, intent }) => {
        progress?.advance({ files: 1 });
        return kind === 'propose' || kind === 'merge' ? [] : intent;
      }),
    ),
  );
  for (const phase of steps.all) await asTask(phase, work, () => executePhase(phase, context));
  for (const target of steps.proposed)
    warnings.push(
      finding('edited-file', target, `It has been edited. The new version is ${PROPOSED_FOLDER}/${target}.`),
    );
}
