import path from 'node:path';
import fs from 'fs-extra';
import { readHistory } from '../apply/journal/read-history.js';
import { isAsPlanned } from '../plan-file/identity.js';
import type { Migration } from '../apply/journal/workspace.js';
import { finding, Refusal, type Finding } from '../findings/finding.js';
import { keptPath } from '../plan-file/operations.js';
import { nativePath } from '../support/byte-names.js';
import { sortedBy } from '../support/collections.js';
import { forEach } from '../support/work.js';

export type Locator = (source: string) => string;

/** Gives the absolute path of a source's bytes: in the archive, or else where an earlier run put them. */
export async function sourceLocator({ archive, out }: Pick<Migration, 'archive' | 'out'>): Promise<Locator> {
  const history = await readHistory(out);
  return (source) => {
    const original = path.join(archive, source);
    return fs.existsSync(nativePath(original))
      ? original
      : path.join(out, history.copyOf(source)?.intent.target ?? keptPath(source));
  };
}

/** As `sourceLocator`, after refusing if a file that the plan has read is not the one that it saw. */
export async function checkedLocator(migration: Migration): Promise<Locator> {
  const [locate, { operations }] = [await sourceLocator(migration), migration.plan];
  const stale: Finding[] = [];
  const read = operations.flatMap((each) => {
    if (each.op === 'sidecar') return operations.transferOf(each.source) ?? [];
    return each.op === 'transfer' && each.sha256 ? each : [];
  });
  await forEach(read, {}, async (transfer) => {
    if (!(await isAsPlanned(locate(transfer.source), transfer).catch(() => false)))
      stale.push(
        finding('stale-source', transfer.source, 'It is missing, or has changed since the plan was made.'),
      );
  });
  if (stale.length > 0) throw new Refusal(sortedBy(stale, (each) => each.path));
  return locate;
}
