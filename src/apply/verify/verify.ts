import path from 'node:path';
import { walk } from '../../archive/walk.js';
import { finding, refusal, type Finding } from '../../findings/finding.js';
import { MANIFEST, STATE_FOLDER } from '../../plan-file/operations.js';
import { sortedBy, sum } from '../../support/collections.js';
import { below, shownPath } from '../../support/paths.js';
import { isMissing, systemCause } from '../../support/system-errors.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach, type WorkOptions } from '../../support/work.js';
import { job } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { readHistory, type Entry } from '../journal/history.js';
import { recordVerification } from './last-verification.js';
import { differenceFrom, isOwnLink } from '../standing/recognise.js';
import { operationsOf, type Shard } from '../../plan-file/shards.js';
import type { Migration } from '../journal/workspace.js';

export interface VerifyOptions extends WorkOptions {
  shard?: Shard | undefined;
  /** Real paths in the output that are not unexpected, such as the plan file. */
  ignored?: readonly string[];
}

export interface VerifyResult {
  /** Files that are as they were written. */
  intact: number;
  changed: number;
  missing: number;
  unexpected: number;
  /** Intact files that were renamed without a checksum, and were compared by size, time, and first and last bytes. */
  withoutChecksum: number;
  findings: Finding[];
}

type Tally = Pick<VerifyResult, 'intact' | 'withoutChecksum' | 'findings'>;
type Place = Omit<Migration, 'plan'>;

async function check(
  target: string,
  entry: Entry | undefined,
  place: Place & { files: Files },
): Promise<Finding | undefined> {
  const file = path.join(place.out, target);
  try {
    const stats = await realDisk.lstat(file);
    if (!stats)
      return finding(
        'file-missing',
        target,
        entry?.done ? 'It has been deleted.' : 'It has not been written yet.',
      );
    if (!entry) return finding('file-unexpected', target, 'It stands where the plan wants to put a file.');
    if (await isOwnLink(place, entry.intent, stats)) {
      const sha256 = await place.files.checksum(file, true);
      return sha256 === (entry.done?.sha256 ?? sha256)
        ? undefined
        : finding('file-changed', target, 'The file that it links to has changed.');
    }
    const difference = await differenceFrom(entry, stats, place);
    return difference ? finding('file-changed', target, difference) : undefined;
  } catch (error) {
    if (isMissing(error)) return finding('file-missing', target, 'The file that it links to is gone.');
    return finding('file-changed', target, `Cannot read it: ${systemCause(error)}.`);
  }
}

async function unexpectedFiles(
  out: string,
  expected: ReadonlySet<string>,
  options: VerifyOptions,
): Promise<Finding[]> {
  if (!(await realDisk.lstat(out))) return [];
  const { files, unreadable } = await walk(
    out,
    [path.join(out, STATE_FOLDER), ...(options.ignored ?? [])],
    options,
  );
  return [
    ...files
      .filter((file) => !expected.has(file.path))
      .map((file) => finding('file-unexpected', file.path, 'It is not in the plan.')),
    ...unreadable.map((folder) =>
      finding('unreadable-folder', folder.path, `Cannot list its files: ${folder.cause}.`),
    ),
  ];
}

/** Without a shard, it adds to `expected` whatever else the journals know of. */
async function checkFiles(migration: Place, expected: Set<string>, options: VerifyOptions): Promise<Tally> {
  const { entries, runs } = await readHistory(migration.out);
  // A shard without subjects has nothing to write a journal for.
  if (runs.length === 0 && expected.size > 0)
    throw refusal('not-applied', shownPath(migration.out), 'It has no journal.');
  if (!options.shard) for (const target of entries.keys()) expected.add(target);
  const targets = [...expected];
  const place = { ...migration, files: new Files(realDisk, options) };
  const result: Tally = { intact: 0, withoutChecksum: 0, findings: [] };
  const recorded = (target: string): Entry['done'] => entries.get(target)?.done;
  const hashed = targets.filter((target) => recorded(target)?.sha256);
  const bytesOf = (target: string): number => recorded(target)?.bytes ?? 0;
  const bytes = sum(hashed, bytesOf);
  await asTask({ name: 'Verifying', files: targets.length, bytes }, options, async () => {
    const isThreaded = isWorthThreads({ files: hashed.length, bytes }, options);
    const doubtful = isThreaded ? targets.filter((target) => !recorded(target)?.sha256) : targets;
    const inputOf = (target: string): [string, string] => [
      below(migration.out, target),
      recorded(target)?.sha256 ?? '',
    ];
    const done = (target: string, isIntact: boolean): void => {
      if (!isIntact) return void doubtful.push(target);
      result.intact++;
      options.progress?.advance({ files: 1 });
    };
    if (isThreaded) await forEachInThreads({ job, items: hashed, inputOf, bytesOf, done }, options);
    await forEach(doubtful, options, async (target) => {
      const entry = entries.get(target);
      const problem = await check(target, entry, place);
      options.progress?.advance({ files: 1 });
      if (problem) return void result.findings.push(problem);
      result.intact++;
      if (entry?.intent.method === 'move' && !entry.done?.sha256) result.withoutChecksum++;
    });
  });
  return result;
}

async function verifyTargets(
  place: Place,
  expected: Set<string>,
  options: VerifyOptions,
): Promise<VerifyResult> {
  const { intact, withoutChecksum, findings: problems } = await checkFiles(place, expected, options);
  const others = options.shard ? [] : await unexpectedFiles(place.out, expected, options);
  const findings = sortedBy([...problems, ...others], (each) => each.path);
  const count = (wanted: Finding['code']): number => findings.filter(({ code }) => code === wanted).length;
  const [changed, missing, unexpected] = [
    count('file-changed'),
    count('file-missing'),
    count('file-unexpected'),
  ];
  const result = { intact, changed, missing, unexpected, withoutChecksum, findings };
  if (!options.shard) await recordVerification(place, result);
  return result;
}

/** Reads the output again, and compares it with the plan and the journals. It only notes its result. */
export function verifyMigration(
  { plan, ...place }: Migration,
  options: VerifyOptions = {},
): Promise<VerifyResult> {
  // Nothing that waits holds the plan, so its memory is free for the journals.
  const planned = new Set(operationsOf(plan, options.shard).map(({ target }) => target));
  return verifyTargets(place, options.shard ? planned : planned.add(MANIFEST), options);
}
