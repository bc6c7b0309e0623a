import { finding, refusal, type Finding } from '../../findings/finding.js';
import { MANIFEST, type Placement } from '../../plan-file/operations.js';
import { below, shownPath } from '../../support/paths.js';
import { forEach, sweep, type WorkOptions } from '../../support/work.js';
import { verifyEach, type Reading } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import type { History } from '../journal/history.js';
import { readHistory } from '../journal/read-history.js';
import type { Site } from '../journal/known-archive.js';
import { foundListOf, manifestOf } from '../journal/manifest.js';
import { ownOperations, scopeOf } from '../journal/share.js';
import type { Migration, RunOptions } from '../journal/workspace.js';
import type { Decision } from '../decide/facts.js';
import { Observer, type Judged } from '../decide/observe.js';
import { listOutput, type OutputListing } from '../decide/presence.js';
import { upgradeVersion1 } from '../decide/version-1.js';
import type { Setup } from './account-for-archive.js';
import { judgeArchive, type ArchiveVerdict } from './judge-archive.js';
import { recordVerification } from './last-verification.js';
import { resultOf, unreadableIn, type Tally, type VerifyResult } from './tally.js';

export interface VerifyOptions extends RunOptions {
  /** With this, the archive is read too, to say whether it can be deleted. */
  sources?: Setup | undefined;
}

/** The files that must be read in full for an operation. */
function readingOf(
  item: Placement,
  { archive, out }: Site,
  { entries }: History,
  sources: Setup | undefined,
): Reading<Placement> {
  const { intent, done } = entries.get(item.target) ?? {};
  const source = sources && intent?.method === 'copy' ? below(archive, intent.source ?? '') : [];
  return {
    item,
    files: done?.sha256 ? [below(out, item.target), source].flat() : [],
    bytes: done?.bytes ?? 0,
  };
}

/** Reports how each file of the plan or its share differs from it, and each file that only the journals have. */
async function checkFiles(migration: Migration, history: History, options: VerifyOptions): Promise<Tally> {
  const { plan, share } = migration;
  const { sources, disk = realDisk } = options;
  const read = new Map<string, string>();
  const context = { ...migration, history, disk, work: options };
  await upgradeVersion1(context);
  const observer = new Observer({ ...context, confirmed: read, depth: sources ? 'both' : 'output' });
  const tally: Tally = { intact: 0, withoutChecksum: 0, findings: [] };
  function count({ decision, entry, facts }: Judged<Decision>): void {
    if (decision.difference) return void tally.findings.push(decision.difference);
    if (facts.file ?? facts.shared?.kind === 'table') tally.intact++;
    if (facts.file && !entry?.done?.sha256) tally.withoutChecksum++;
  }
  const readings = ownOperations(migration).map((each) => readingOf(each, migration, history, sources));
  await verifyEach(readings, { ...options, read }, async (operation) =>
    count(await observer.report(operation)),
  );
  if (share) return tally;
  await forEach(observer.leftovers(), options, async (entry) => {
    const { target } = entry.intent;
    // Where the plan wants another file, that one has been reported.
    if (!plan.operations.placementAt(target) && !history.found.has(target))
      count(await observer.settleLeftover(entry));
  });
  const { intact } = tally;
  for (const record of [...foundListOf(history), await manifestOf(plan, history, options)])
    count(await observer.report(record));
  return { ...tally, records: tally.intact - intact };
}

/** The files of the output that neither the plan nor the journals know. */
async function strays(
  listing: OutputListing,
  { plan }: Migration,
  history: History,
  { signal }: WorkOptions,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  await sweep(listing.files, { signal }, ({ path: file }) => {
    if (
      file === MANIFEST ||
      plan.operations.placementAt(file) ||
      history.entries.has(file) ||
      history.found.has(file)
    )
      return;
    findings.push(finding('file-unexpected', file, 'It is not in the plan.'));
  });
  return [...findings, ...unreadableIn(listing)];
}

/** Reads the output again, and compares it with what the plan or its share describes. It only notes its result. */
export async function verifyMigration(
  migration: Migration,
  options: VerifyOptions = {},
): Promise<VerifyResult & { archive?: ArchiveVerdict }> {
  const { out, planFile, share } = migration;
  const history = await readHistory(out, options, scopeOf(migration));
  // A shard without subjects has nothing to write a journal for.
  if (history.runs.length === 0 && share?.subjects.size !== 0)
    throw refusal('not-applied', shownPath(out), 'It has no journal.');
  const tally = await checkFiles(migration, history, options);
  if (share) return resultOf(tally);
  const listing = await listOutput(out, planFile ? [planFile] : [], options);
  const findings = [...tally.findings, ...(await strays(listing, migration, history, options))];
  // That the manifest lags behind is news only where all else is right.
  const isEcho = ({ code, path }: Finding): boolean =>
    path === MANIFEST && code === 'file-outdated' && findings.length > 1;
  const result = resultOf({ ...tally, findings: findings.filter((each) => !isEcho(each)) });
  await recordVerification(migration, result, history.journals);
  if (!options.sources) return result;
  const { archive, findings: more } = await judgeArchive(
    migration,
    { history, listing, findings: result.findings },
    { ...options, setup: options.sources },
  );
  return { ...result, findings: [...result.findings, ...more], archive };
}
