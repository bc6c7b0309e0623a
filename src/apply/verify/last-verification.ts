import path from 'node:path';
import fs from 'fs-extra';
import { z } from 'zod';
import type { Finding } from '../../findings/finding.js';
import { draftOf } from '../../formats/bytes/replace-file.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { isSystemError } from '../../support/system-errors.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { readersOfJournals } from '../journal/journal.js';
import type { Migration } from '../journal/workspace.js';

const schema = z.object({
  version: z.literal(1),
  plan: z.string(),
  time: z.string(),
  intact: z.number(),
  problems: z.number(),
  examples: z.array(z.object({ path: z.string(), message: z.string() })),
});

export type Verification = z.infer<typeof schema>;

const fileOf = (out: string): string => path.join(out, STATE_FOLDER, 'verified.json');

/** Notes the result for the report. An output that cannot be written to can still be verified. */
export async function recordVerification(
  { out, digest }: Pick<Migration, 'out' | 'digest'>,
  { intact, findings }: { intact: number; findings: readonly Finding[] },
  journals: readonly string[],
): Promise<void> {
  const record: Verification = {
    version: 1,
    plan: digest,
    time: new Date().toISOString(),
    intact,
    problems: findings.length,
    examples: findings.slice(0, 20).map(({ path: file, message }) => ({ path: file, message })),
  };
  const file = fileOf(out);
  try {
    if (!(await fs.lstat(path.dirname(file))).isDirectory()) return;
    const readers = await readersOfJournals(out, journals);
    await new Files(realDisk, {}).replace(file, [Buffer.from(JSON.stringify(record))], { readers });
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}

/** The last verification of this very plan. */
export async function lastVerification({ out, digest }: Migration): Promise<Verification | undefined> {
  const { data } = schema.safeParse(await fs.readJson(fileOf(out)).catch(() => undefined));
  return data?.plan === digest ? data : undefined;
}

export async function forgetVerification(out: string): Promise<void> {
  for (const file of [fileOf(out), draftOf(fileOf(out))]) await fs.remove(file);
}
