// One walk of the archive as it is now. Each file is in the output, is skipped by a rule, or stands against deleting the archive.
import { isExcluded } from '../../archive/exclude.js';
import { walk, type ArchiveFile } from '../../archive/walk.js';
import type { Code } from '../../findings/catalogue.js';
import { finding, type Finding } from '../../findings/finding.js';
import { sha256Of } from '../../formats/bytes/file-bytes.js';
import { ruleSkippingAll } from '../../mapping/match-rules.js';
import type { InputFile, Mapping } from '../../mapping/types.js';
import { OTHER_SUBJECTS, type Leave } from '../../plan-file/operations.js';
import { fileCalls } from '../../support/file-calls.js';
import { below, folderOf, isWithin, joinPath, relativePath } from '../../support/paths.js';
import { futureRealPath } from '../../support/real-path.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import type { Migration } from '../journal/workspace.js';
import { unreadableIn } from './tally.js';

/** The files by which the migration is made. They may lie in the archive. */
export interface Setup {
  /** Absent if it can no longer be loaded. */
  mapping: Mapping | undefined;
  mappingFiles: readonly InputFile[];
  /** The absolute paths of the tables that every plan reads, and for which the output has no stand-in. */
  tables: readonly string[];
  /** The real paths of the plan and of migrate.yaml, which can be made again. */
  remakeable: readonly string[];
}

export type Obstacle = 'unknown' | 'unmatched' | 'waiting' | 'unread' | 'needed' | 'unreadable';

export interface Account {
  skipped: number;
  obstacles: Record<Obstacle, Finding[]>;
}

type Verdict = 'migrated' | 'skipped' | { obstacle: Obstacle; code: Code; message: string };

const unknown = (message: string): Verdict => ({ obstacle: 'unknown', code: 'source-new', message });

const EXCLUDED: Verdict = {
  obstacle: 'unread',
  code: 'unread-in-archive',
  message: 'It was excluded, and no rule skips it by name.',
};
const REPOSITORY: Verdict = {
  ...EXCLUDED,
  message: 'It holds the history of a git repository, and no rule skips it by name.',
};

/** The reasons for which a plan leaves a file without any rule having skipped it. */
const WAITING = [OTHER_SUBJECTS, 'unreadable-file', 'unfetched-content'];
const WITHOUT_CONTENT = ['broken-link', 'link-loop', 'special-file'];

async function judgeLeft(
  { path, problem }: ArchiveFile,
  { fate, rule = '', size }: Leave,
  archive: string,
): Promise<Verdict> {
  if (WITHOUT_CONTENT.includes(problem?.code ?? '')) return 'skipped';
  if (WITHOUT_CONTENT.includes(rule))
    return unknown(`It had no content when the plan was made (${rule}), and has now.`);
  if (fate === 'unmatched')
    return { obstacle: 'unmatched', code: 'only-in-archive', message: 'No rule matches it.' };
  if (WAITING.includes(rule))
    return { obstacle: 'waiting', code: 'needs-archive', message: `It has not been migrated (${rule}).` };
  // The rule may have asked what the file holds.
  const now = problem ? undefined : await fileCalls.stat(below(archive, path)).catch(() => undefined);
  return (now?.size ?? 0) === size ? 'skipped' : unknown('It has changed since the plan skipped it.');
}

/** The path in the archive that leads to a file, and the one that it lies at, as far as there are any. */
async function pathsInArchive(file: string, archive: string): Promise<string[]> {
  return [file, await futureRealPath(file)].flatMap((each) =>
    isWithin(archive, each) ? relativePath(archive, each) : [],
  );
}

/** A file that the plan transfers counts as migrated, because the verification of the output has compared it with its copy. */
export async function accountForArchive(
  { plan: { header, operations }, archive, out }: Migration,
  { mapping, mappingFiles, tables, remakeable }: Setup,
  work: WorkOptions,
): Promise<Account> {
  const exclusions = operations.exclusions();
  const skips = (path: string, isFolder: boolean): boolean =>
    !!mapping && !!ruleSkippingAll(mapping, path, { isFolder });
  // A rule that skips whatever no other takes says nothing about files that were never offered to the others.
  const isSkippedByName = (path: string): boolean =>
    [true, false].some(
      (isFolder) => skips(path, isFolder) && !skips(joinPath(folderOf(path), '\uffff'), isFolder),
    );
  // An excluded folder that a rule skips is entered, because an earlier rule may claim some of its files.
  const unread = { has: (path: string) => exclusions.has(path) && !isSkippedByName(path) };
  const listing = await walk(archive, [out], { ...work, excluded: unread });
  const ownMappings = new Map<string, InputFile>();
  for (const input of mappingFiles)
    for (const path of await pathsInArchive(input.file, archive)) ownMappings.set(path, input);
  const neededTables = new Set(
    (await Promise.all(tables.map((file) => pathsInArchive(file, archive)))).flat(),
  );
  const recorded = new Set(Object.values(header.digests));
  const account: Account = {
    skipped: listing.litter,
    obstacles: {
      unknown: [],
      unmatched: [],
      waiting: [],
      unread: [],
      needed: [],
      unreadable: unreadableIn(listing),
    },
  };

  function note(path: string, verdict: Verdict): void {
    if (verdict === 'skipped') account.skipped++;
    else if (verdict !== 'migrated')
      account.obstacles[verdict.obstacle].push(finding(verdict.code, path, verdict.message));
  }

  async function judge(file: ArchiveFile): Promise<Verdict> {
    const operation = operations.fateOf(file.path);
    if (operation?.op !== 'transfer' && isExcluded(file.path, exclusions))
      return skips(file.path, false) ? 'skipped' : EXCLUDED;
    if (operation) return operation.op === 'transfer' ? 'migrated' : judgeLeft(file, operation, archive);
    const ownMapping = ownMappings.get(file.path);
    if (ownMapping)
      return recorded.has(sha256Of(ownMapping.text))
        ? 'migrated'
        : unknown('It has been edited since the plan was made.');
    return remakeable.includes(below(archive, file.path)) ? 'skipped' : unknown('The plan does not know it.');
  }

  await forEach(listing.files, work, async (file) => {
    if (!neededTables.has(file.path)) note(file.path, await judge(file));
  });
  for (const path of listing.passedOver) note(path, EXCLUDED);
  for (const path of listing.repositories) note(path, isSkippedByName(path) ? 'skipped' : REPOSITORY);
  for (const path of neededTables)
    note(path, {
      obstacle: 'needed',
      code: 'table-in-archive',
      message: 'Every plan of this migration reads it, and the output does not keep it.',
    });
  return account;
}
