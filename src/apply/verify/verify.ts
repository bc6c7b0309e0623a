import { finding, refusal, type Finding } from '../../findings/finding.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { MANIFEST, type Placement } from '../../plan-file/operations.js';
import { below, shownPath } from '../../support/paths.js';
import { sweep, type WorkOptions } from '../../support/work.js';
import { verifyEach, type Reading } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import { readHistory, type Entry, type History } from '../journal/history.js';
import type { Site } from '../journal/known-archive.js';
import { foundListOf, manifestOf } from '../journal/manifest.js';
import { labelIfAlone, ownOperations } from '../journal/share.js';
import type { Migration, RunOptions } from '../journal/workspace.js';
import { leftoversOf } from '../standing/leftovers.js';
import { listOutput, type OutputListing } from '../standing/presence.js';
import { Standings } from '../standing/standings.js';
import { judgeArchive, type ArchiveVerdict } from './judge-archive.js';
import { recordVerification } from './last-verification.js';
import { resultOf, unreadableIn, type Tally, type VerifyResult } from './tally.js';

export interface VerifyOptions extends RunOptions {
  /** Also reads the archive, to say whether it can be deleted. */
  sources?: boolean | undefined;
  /** Real paths in the archive that are the migration's own, such as its mappings. */
  ownFiles?: readonly string[];
}

/** The files that must be read in full for an operation. */
function readingOf(
  item: Placement,
  { archive, out }: Site,
  { entries }: History,
  sources = false,
): Reading<Placement> {
  const { intent, done } = entries.get(item.target) ?? {};
  const source = sources && intent?.method === 'copy' ? below(archive, intent.source ?? '') : [];
  return {
    item,
    files: done?.sha256 ? [below(out, item.target), source].flat() : [],
    bytes: done?.bytes ?? 0,
  };
}

async function checkOperations(
  migration: Migration,
  history: History,
  options: VerifyOptions,
): Promise<Tally & { standings: Standings }> {
  const [{ sources, disk = realDisk }, read] = [options, new Map<string, string>()];
  const depth = sources ? 'both' : 'output';
  const standings = new Standings({ ...migration, history, disk, work: options, confirmed: read, depth });
  const tally = { intact: 0, withoutChecksum: 0, findings: [] as Finding[], standings };
  async function judge(operation: Placement): Promise<void> {
    const { problem, holding, entry, shared } = await standings.of(operation);
    if (problem) return void tally.findings.push(problem);
    if (entry ?? shared) tally.intact++;
    if (holding && !entry?.done?.sha256) tally.withoutChecksum++;
  }
  const readings = ownOperations(migration).map((each) => readingOf(each, migration, history, sources));
  await verifyEach(readings, { ...options, read }, judge);
  if (migration.share) return tally;
  const { intact } = tally;
  for (const record of [...foundListOf(history), await manifestOf(migration.plan, history, options)])
    await judge(record);
  return { ...tally, records: tally.intact - intact };
}

/** Files that the plan does not have: those in the output, and those that have been lost from it. */
async function strays(
  listing: OutputListing,
  { plan, history, standings }: { plan: Plan; history: History; standings: Standings },
  { signal }: WorkOptions,
): Promise<Finding[]> {
  const leftovers = new Map<string, Entry>();
  await sweep(leftoversOf({ plan, history }, standings), { signal }, (entry) =>
    leftovers.set(entry.intent.target, entry),
  );
  const records = [MANIFEST, ...foundListOf(history).map(({ target }) => target)];
  const isPlanned = (file: string): boolean => !!plan.operations.placementAt(file) || records.includes(file);
  const findings: Finding[] = [];
  await sweep(listing.files, { signal }, ({ path: file }) => {
    const isLeftover = leftovers.delete(file);
    if (isPlanned(file) || history.found.has(file)) return;
    if (isLeftover) findings.push(finding('file-outdated', file, 'Only an earlier plan has it.'));
    // A file that is still under its old name has been reported under its new one.
    else if (!history.entries.has(file))
      findings.push(finding('file-unexpected', file, 'It is not in the plan.'));
  });
  for (const [target, { intent, done }] of leftovers)
    if (done && intent.method !== 'make' && !isPlanned(target))
      findings.push(finding('file-missing', target, 'It has been deleted.'));
  return [...findings, ...unreadableIn(listing)];
}

/** Reads the output again, and compares it with what the plan or its share describes. It only notes its result. */
export async function verifyMigration(
  migration: Migration,
  options: VerifyOptions = {},
): Promise<VerifyResult & { archive?: ArchiveVerdict }> {
  const { plan, out, planFile, share } = migration;
  const history = await readHistory(out, options, labelIfAlone(migration));
  // A shard without subjects has nothing to write a journal for.
  if (history.runs.length === 0 && share?.subjects.size !== 0)
    throw refusal('not-applied', shownPath(out), 'It has no journal.');
  const { standings, ...tally } = await checkOperations(migration, history, options);
  if (share) return resultOf(tally);
  const listing = await listOutput(out, planFile ? [planFile] : [], options);
  const findings = [...tally.findings, ...(await strays(listing, { plan, history, standings }, options))];
  // That the manifest lags behind is news only where all else is right.
  const isEcho = ({ code, path }: Finding): boolean =>
    path === MANIFEST && code === 'file-outdated' && findings.length > 1;
  const result = resultOf({ ...tally, findings: findings.filter((each) => !isEcho(each)) });
  await recordVerification(migration, result);
  if (!options.sources) return result;
  const { archive, findings: more } = await judgeArchive(
    migration,
    { history, listing, findings: result.findings },
    options,
  );
  return { ...result, findings: [...result.findings, ...more], archive };
}
