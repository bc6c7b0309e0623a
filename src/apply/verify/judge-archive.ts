import path from 'node:path';
import fs from 'fs-extra';
import { walk } from '../../archive/walk.js';
import { finding, type Finding } from '../../findings/finding.js';
import { OTHER_SUBJECTS, STATE_FOLDER, type Leave } from '../../plan-file/operations.js';
import { nativePath } from '../../support/byte-names.js';
import { batchesOf, sortedBy } from '../../support/collections.js';
import { below, isWithin, shownPath } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { plural } from '../../support/words.js';
import { forEach, sweep, type WorkOptions } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { Flusher, flushFindings } from '../disk/flusher.js';
import { COMMIT_BATCH } from '../journal/commit.js';
import type { History } from '../journal/history.js';
import { doubtAboutArchive } from '../journal/known-archive.js';
import { asRefusal, type Migration, type RunOptions } from '../journal/workspace.js';
import { presenceAt, type OutputListing } from '../standing/presence.js';
import { unreadableIn } from './tally.js';

/** The answer to "may I delete the archive now?" */
export interface ArchiveVerdict {
  deletable: boolean;
  /** Why not. */
  reasons: string[];
  /** The files that only the archive has. Those of operating systems and of git count as skipped. */
  skipped: number;
  unmatched: number;
  /** What the plan left unread, so that its files are not counted. */
  excluded: string[];
}

interface Verified {
  history: History;
  /** Of the output. */
  listing: OutputListing;
  findings: readonly Finding[];
}

type Options = RunOptions & { ownFiles?: readonly string[] };

/** A file that could not be read, or that waits for a later plan, was skipped by no rule of the lab's. */
const isWaiting = ({ rule = '' }: Leave): boolean =>
  [OTHER_SUBJECTS, 'unreadable-file', 'unfetched-content'].includes(rule);

async function linksInto(
  archive: string,
  out: string,
  { files }: OutputListing,
  work: WorkOptions,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  await forEach(
    files.filter(({ linked }) => linked),
    work,
    async ({ path: file }) => {
      const [real, { link }] = [
        await realPath(below(out, file)),
        await presenceAt(below(out, file), await fs.lstat(nativePath(below(out, file)))),
      ];
      // A link to a link in the archive depends on it, wherever that one leads.
      const next = path.resolve(path.dirname(below(out, file)), link ?? '.');
      if ([real, next].some((each) => isWithin(archive, each) && !isWithin(out, each)))
        findings.push(finding('needs-archive', file, 'It is a link into the archive.'));
    },
  );
  return sortedBy(findings, (each) => each.path);
}

async function flushOutput(
  out: string,
  { history, listing }: Verified,
  options: Options,
): Promise<Finding[]> {
  const flusher = new Flusher(options.disk ?? realDisk, out, options);
  for (const name of history.journals) flusher.addFile(path.join(out, STATE_FOLDER, name));
  for (const batch of batchesOf(listing.files, { files: COMMIT_BATCH.files })) {
    for (const { path: file, linked, problem } of batch) {
      flusher.addName(below(out, file));
      if (!problem && !history.found.has(file))
        flusher.addFile(linked ? await realPath(below(out, file)) : below(out, file));
    }
    await flusher.flush().catch((error: unknown) => {
      throw asRefusal(error, shownPath(out));
    });
  }
  return flushFindings(flusher);
}

/** Adds, to the verification of the output and of the plan's sources, whatever else speaks against deleting the archive. */
export async function judgeArchive(
  migration: Migration,
  verified: Verified,
  options: Options,
): Promise<{ archive: ArchiveVerdict; findings: Finding[] }> {
  const { plan, archive, out } = migration;
  const excluded = plan.operations.exclusions();
  const present = await walk(archive, [out, ...(options.ownFiles ?? [])], { ...options, excluded });
  const [left, unknown, waiting] = [{ skipped: 0, unmatched: 0 }, [] as Finding[], [] as Finding[]];
  await sweep(present.files, { signal: options.signal }, ({ path: file }) => {
    const operation = plan.operations.fateOf(file);
    if (!operation) unknown.push(finding('source-new', file, 'The plan does not know it.'));
    if (operation?.op !== 'leave') return;
    left[operation.fate]++;
    if (isWaiting(operation))
      waiting.push(finding('needs-archive', file, `It has not been migrated (${operation.rule ?? ''}).`));
  });
  const [findings, reasons]: [Finding[], string[]] = [[], []];
  const object = (problems: readonly Finding[], reason: (count: string) => string, isNew = true): void => {
    if (problems.length > 0) reasons.push(reason(plural(problems.length, 'file')));
    for (const problem of isNew ? problems : []) findings.push(problem);
  };
  const isOfSource = ({ code }: Finding): boolean => code === 'source-replaced' || code === 'stale-source';
  const doubt = await doubtAboutArchive(migration, verified.history, { mustBeSure: true });
  object(doubt ? [doubt] : [], () => 'it may not be the one that the output came from');
  object(
    verified.findings.filter((each) => !isOfSource(each)),
    (count) => `the output differs from the plan in ${count}`,
    false,
  );
  object(
    verified.findings.filter(isOfSource),
    (count) => `${count} in it changed after the migration`,
    false,
  );
  object(unknown, (count) => `it has ${count} that the plan does not know`);
  object(waiting, (count) => `${count} in it must still be migrated`);
  object(unreadableIn(present), () => 'not all of its folders can be read');
  object(
    await linksInto(archive, out, verified.listing, options),
    (count) => `the output reaches ${count} through links into it`,
  );
  if (isWithin(archive, out))
    object(
      [finding('needs-archive', shownPath(out), 'It lies in the archive. Move it out first.')],
      () => 'the output lies in it',
    );
  if (reasons.length === 0)
    object(await flushOutput(out, verified, options), () => 'the output cannot be flushed to its disk');
  return {
    findings,
    archive: {
      deletable: reasons.length === 0,
      reasons,
      skipped: left.skipped + present.litter,
      unmatched: left.unmatched,
      excluded: [...excluded],
    },
  };
}
