import path from 'node:path';
import type { History } from '../apply/journal/history.js';
import { readHistory } from '../apply/journal/read-history.js';
import type { InputFiles, Migration } from '../apply/journal/workspace.js';
import { isBuiltInName } from '../mapping/load/input-files.js';
import type { Leave, PlanHeader, Transfer } from '../plan-file/operations.js';
import { below } from '../support/paths.js';
import { narrower, Readership, type Readers } from '../support/readers.js';
import { futureRealPath } from '../support/real-path.js';
import { forEach, type WorkOptions } from '../support/work.js';

/** The lab's own mappings and tables that a plan names. `folder` is the plan's. */
export function inputFilesOf({ settings }: PlanHeader, folder: string): InputFiles {
  const { mappings, labels, ids, participants } = settings;
  const own = (names: string[]): string[] => names.filter((name) => !isBuiltInName(name));
  const resolved = (names: string[]): string[] => names.map((name) => path.resolve(folder, name));
  return {
    mappings: resolved(own(mappings)),
    tables: resolved([own(Object.values(labels)), ids ?? [], participants ?? []].flat()),
  };
}

/** Who may read a file at `destination` that tells of the archive's layout. */
export async function readersOfArchive(archive: string, destination: string): Promise<Readers> {
  const root = await futureRealPath(archive);
  return new Readership(root, await futureRealPath(destination)).ofFolder(root);
}

/** Who may read a file at `destination` that tells all that a plan does: the name of every source, and the content of some. */
export async function readersOfPlan(
  { plan, archive, out, inputFiles, history }: Omit<Migration, 'digest'> & { history: History },
  destination: string,
  work: WorkOptions = {},
): Promise<Readers> {
  const readership = new Readership(archive, await futureRealPath(destination));
  let all = await readership.ofFolder(archive);
  async function readersOfSource(operation: Transfer | Leave): Promise<Readers | undefined> {
    const file = below(archive, operation.source);
    if (operation.op === 'leave') return readership.ofFolder(path.dirname(file));
    const inArchive = await readership.ofPath(file, operation.linked === true);
    const copy = inArchive === undefined ? history.copyOf(operation.source)?.intent.target : undefined;
    return copy === undefined ? inArchive : readership.ofPath(below(out, copy), false);
  }
  const narrow = (readers: Readers = 'everyone'): void => void (all = narrower(all, readers));
  for (const file of inputFiles ? [...inputFiles.mappings, ...inputFiles.tables] : [])
    narrow(await readership.ofPath(file));
  await forEach(all === 'owner' ? [] : plan.operations, work, async (operation) => {
    if (all !== 'owner' && 'fate' in operation) narrow(await readersOfSource(operation));
  });
  return all;
}

/** The same for a saved plan. */
export async function readersOfMigration(
  migration: Omit<Migration, 'digest'>,
  destination: string,
): Promise<Readers> {
  return readersOfPlan({ ...migration, history: await readHistory(migration.out) }, destination);
}
