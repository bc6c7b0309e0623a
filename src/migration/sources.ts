import path from 'node:path';
import fs from 'fs-extra';
import { readHistory } from '../apply/journal/history.js';
import { recipeAt, transferRecipe } from '../plan-file/identity.js';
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

/** As `sourceLocator`, after refusing if a sidecar that the plan edits is not the one that it saw. */
export async function checkedLocator(migration: Migration): Promise<Locator> {
  const [locate, { operations }] = [await sourceLocator(migration), migration.plan];
  const stale: Finding[] = [];
  await forEach(
    operations.filter((operation) => operation.op === 'sidecar'),
    {},
    async ({ source }) => {
      const [planned, actual] = [
        operations.transferOf(source),
        await recipeAt(locate(source)).catch(() => undefined),
      ];
      if (!planned || actual !== transferRecipe(planned))
        stale.push(finding('stale-source', source, 'It is missing, or has changed since the plan was made.'));
    },
  );
  if (stale.length > 0) throw new Refusal(sortedBy(stale, (each) => each.path));
  return locate;
}
