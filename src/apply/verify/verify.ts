import type { Listing } from '../../archive/walk.js';
import { finding, refusal, type Finding } from '../../findings/finding.js';
import { MANIFEST, type Placement } from '../../plan-file/operations.js';
import { operationsOf, type Shard } from '../../plan-file/shards.js';
import { sum } from '../../support/collections.js';
import { below, shownPath } from '../../support/paths.js';
import { asTask, forEach } from '../../support/work.js';
import { confirmInThreads, type Expected } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import { readHistory, type History } from '../journal/history.js';
import type { Site } from '../journal/known-archive.js';
import { foundListOf, manifestOf } from '../journal/manifest.js';
import type { Migration, RunOptions } from '../journal/workspace.js';
import { listOutput } from '../standing/presence.js';
import { Standings } from '../standing/standings.js';
import { judgeArchive, type ArchiveVerdict } from './judge-archive.js';
import { recordVerification } from './last-verification.js';
import { resultOf, unreadableIn, type Tally, type VerifyResult } from './tally.js';

export interface VerifyOptions extends RunOptions {
  shard?: Shard | undefined;
  /** Also reads the archive, to say whether it can be deleted. */
  sources?: boolean | undefined;
  /** Real paths in the archive that are the migration's own, such as its mappings. */
  ownFiles?: readonly string[];
}

/** The files that must be read in full, with what they should hold. */
function* expectations(
  operations: readonly Placement[],
  { archive, out }: Site,
  { entries }: History,
  sources: boolean,
): Generator<Expected> {
  for (const { target } of operations) {
    const { intent, done } = entries.get(target) ?? {};
    if (!done?.sha256) continue;
    const { bytes, sha256 } = done;
    yield { file: below(out, target), bytes, sha256 };
    if (sources && intent?.method === 'copy')
      yield { file: below(archive, intent.source ?? ''), bytes, sha256 };
  }
}

async function checkOperations(
  operations: readonly Placement[],
  migration: Migration,
  history: History,
  options: VerifyOptions,
): Promise<Tally & { standings: Standings }> {
  const { sources = false, disk = realDisk } = options;
  const expected = [...expectations(operations, migration, history, sources)];
  const confirmed = new Map<string, string>();
  const standings = new Standings({
    ...migration,
    history,
    disk,
    work: options,
    confirmed,
    depth: sources ? 'both' : 'output',
  });
  const tally = { intact: 0, withoutChecksum: 0, findings: [] as Finding[], standings };
  await asTask(
    { name: 'Verifying', files: operations.length, bytes: sum(expected, ({ bytes }) => bytes) },
    options,
    async () => {
      await confirmInThreads(expected.splice(0), confirmed, options);
      await forEach(operations, options, async (operation) => {
        const { problem, holding, entry, shared } = await standings.of(operation);
        options.progress?.advance({ files: 1 });
        if (problem) return void tally.findings.push(problem);
        if (entry ?? shared) tally.intact++;
        if (holding && !entry?.done?.sha256) tally.withoutChecksum++;
      });
    },
  );
  return tally;
}

/** Files that the plan does not have: those in the output, and those that have been lost from it. */
function strays(
  listing: Listing,
  operations: readonly Placement[],
  { history, standings }: { history: History; standings: Standings },
): Finding[] {
  // A file that is still under its old name has been reported under its new one.
  const planned = new Set(
    operations.flatMap((each) => [each.target, standings.recordOf(each)?.intent.target]),
  );
  const others = new Set(listing.files.flatMap(({ path }) => (planned.has(path) ? [] : path)));
  const lost = standings
    .leftovers()
    .filter(
      ({ intent: { method, target }, done }) =>
        done && method !== 'make' && !others.has(target) && !planned.has(target),
    );
  const describe = (file: string): Finding =>
    history.entries.has(file)
      ? finding('file-outdated', file, 'Only an earlier plan has it.')
      : finding('file-unexpected', file, 'It is not in the plan.');
  return [
    ...[...others].filter((file) => !history.found.has(file)).map(describe),
    ...lost.map(({ intent }) => finding('file-missing', intent.target, 'It has been deleted.')),
    ...unreadableIn(listing),
  ];
}

/** Reads the output again, and compares it with what the plan describes. It only notes its result. */
export async function verifyMigration(
  migration: Migration,
  options: VerifyOptions = {},
): Promise<VerifyResult & { archive?: ArchiveVerdict }> {
  const [{ plan, out, planFile }, { shard }] = [migration, options];
  const history = await readHistory(out);
  const operations = operationsOf(plan, shard);
  if (!shard) operations.push(...foundListOf(history), manifestOf(plan, history));
  // A shard without subjects has nothing to write a journal for.
  if (history.runs.length === 0 && operations.length > 0)
    throw refusal('not-applied', shownPath(out), 'It has no journal.');
  const { standings, ...tally } = await checkOperations(operations, migration, history, options);
  if (shard) return resultOf(tally);
  const listing = await listOutput(out, planFile ? [planFile] : [], options);
  const findings = [...tally.findings, ...strays(listing, operations, { history, standings })];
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
