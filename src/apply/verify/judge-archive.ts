import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { nativePath } from '../../support/byte-names.js';
import { batchesOf, sortedBy } from '../../support/collections.js';
import { below, isWithin, shownPath } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { plural } from '../../support/words.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { Flusher, flushFindings, IN_MEMORY } from '../disk/flusher.js';
import { COMMIT_BATCH } from '../journal/commit.js';
import type { History } from '../journal/history.js';
import { doubtAboutArchive } from '../journal/known-archive.js';
import { asRefusal, type Migration, type RunOptions } from '../journal/workspace.js';
import { presenceAt, type OutputListing } from '../decide/presence.js';
import { accountForArchive, type Obstacle, type Setup } from './account-for-archive.js';

/** The answer to "may I delete the archive now?" */
export interface ArchiveVerdict {
  deletable: boolean;
  /** Why not. */
  reasons: string[];
  /** The files that a rule lets go with the archive. Those of operating systems and of git count too. */
  skipped: number;
  /** With any of these, the archive is not deletable. */
  unmatched: number;
  /** What the plan left unread. Each needs a rule that skips it. */
  excluded: string[];
}

interface Verified {
  history: History;
  /** Of the output. */
  listing: OutputListing;
  findings: readonly Finding[];
}

type Options = RunOptions & { setup: Setup };

/** Each completes "The archive cannot be deleted: …". */
const REASONS: Record<Obstacle, (count: number) => string> = {
  unknown: (count) => `it has ${plural(count, 'file')} that the plan does not know`,
  unmatched: (count) => `it has ${plural(count, 'unmatched file')}`,
  waiting: (count) => `${plural(count, 'file')} in it must still be migrated`,
  unread: (count) => `${plural(count, 'path')} in it went unread`,
  needed: (count) => `the migration still reads ${plural(count, 'table')} in it`,
  unreadable: () => 'not all of its folders can be read',
};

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
  const { skipped, obstacles } = await accountForArchive(migration, options.setup, options);
  const findings: Finding[] = [];
  const reasons: string[] = [];
  function object(problems: readonly Finding[], reason: string): void {
    if (problems.length > 0) reasons.push(reason);
    for (const problem of sortedBy(problems, (each) => each.path)) findings.push(problem);
  }

  const doubt = await doubtAboutArchive(migration, verified.history, { mustBeSure: true });
  object(doubt ? [doubt] : [], 'it may not be the one that the output came from');
  const changedSources = verified.findings.filter(
    ({ code }) => code === 'source-replaced' || code === 'stale-source',
  ).length;
  const differences = verified.findings.length - changedSources;
  if (differences > 0) reasons.push(`the output differs from the plan in ${plural(differences, 'file')}`);
  if (changedSources > 0) reasons.push(`${plural(changedSources, 'file')} in it changed after the migration`);
  for (const [obstacle, problems] of Object.entries(obstacles))
    object(problems, REASONS[obstacle as Obstacle](problems.length));
  const links = await linksInto(archive, out, verified.listing, options);
  object(links, `the output reaches ${plural(links.length, 'file')} through links into it`);
  if (isWithin(archive, out))
    object(
      [finding('needs-archive', shownPath(out), 'It lies in the archive. Move it out first.')],
      'the output lies in it',
    );
  if (await (options.disk ?? realDisk).isInMemory(out))
    object([finding('needs-archive', shownPath(out), IN_MEMORY)], 'the output is on no disk');
  if (reasons.length === 0)
    object(await flushOutput(out, verified, options), 'the output cannot be flushed to its disk');
  const excluded = [...plan.operations.exclusions()];
  return {
    findings,
    archive: {
      deletable: reasons.length === 0,
      reasons,
      skipped,
      unmatched: obstacles.unmatched.length,
      excluded,
    },
  };
}
