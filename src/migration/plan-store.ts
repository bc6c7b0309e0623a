import { createHash } from 'node:crypto';
import path from 'node:path';
import { readHistory } from '../apply/journal/history.js';
import { verifyMigration, type VerifyOptions, type VerifyResult } from '../apply/verify/verify.js';
import type { Migration, Site } from '../apply/journal/workspace.js';
import { refusal } from '../findings/finding.js';
import { readEnds } from '../formats/file-bytes.js';
import { packLines, readLines } from '../formats/lines.js';
import type { Plan } from '../plan-file/operations.js';
import { formatPlan, looksLikePlan, PlanReader } from '../plan-file/plan-file.js';
import { fileCalls } from '../support/file-calls.js';
import { isWithin, relativePath, shownPath } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { errorCode, isMissing, systemCause, unlessMissing } from '../support/system-errors.js';
import { locateArchive, locateOutput } from './locations.js';
import { replaceFile } from './replace-file.js';

/** The folder that a plan's paths are relative to. */
export function planFolder(file: string): Promise<string> {
  return futureRealPath(path.dirname(file));
}

/** A slip such as `--plan scan.nii.gz` must not cost a file. */
export async function checkReplaceable(file: string): Promise<void> {
  try {
    const ends = await unlessMissing(readEnds(file));
    if (ends && ends.size > 0 && !looksLikePlan(ends.head.toString())) {
      throw refusal(
        'target-exists',
        shownPath(file),
        'It is not a plan, so it is not replaced. Give --plan another name.',
      );
    }
  } catch (cause) {
    throw refusal('bad-plan', shownPath(file), `Cannot write the plan there: ${systemCause(cause)}.`, cause);
  }
}

export function savePlan(plan: Plan, file: string): Promise<void> {
  return replaceFile(file, packLines(formatPlan(plan)));
}

export async function loadPlan(file: string): Promise<{ plan: Plan; digest: string }> {
  const [hash, reader] = [createHash('sha256'), new PlanReader(shownPath(file))];
  try {
    reader.add(
      await readLines(
        file,
        (line) => reader.add(line),
        (piece) => hash.update(piece),
      ),
    );
    return { plan: reader.finish(), digest: hash.digest('hex') };
  } catch (cause) {
    if (isMissing(cause) || errorCode(cause) === 'EISDIR')
      throw refusal(
        'no-plan',
        shownPath(file),
        isMissing(cause) ? 'There is no such file.' : 'It is a folder.',
        cause,
      );
    throw refusal('bad-plan', shownPath(file), `Cannot read the plan: ${systemCause(cause)}.`, cause);
  }
}

/** Reads a plan, and finds its archive and output. */
export async function openMigration(file: string): Promise<Migration> {
  const { plan, digest } = await loadPlan(file);
  const folder = await planFolder(file);
  const archive = await locateArchive(path.resolve(folder, plan.header.archive));
  const out = await locateOutput(path.resolve(folder, plan.header.out), archive);
  const inside = isWithin(archive, out) ? `${relativePath(archive, out)}/` : undefined;
  const taken = inside && plan.operations.find(({ source }) => source?.startsWith(inside));
  if (taken) throw refusal('bad-plan', shownPath(file), `It takes ${taken.source ?? ''} from the output.`);
  return { plan, digest, archive, out };
}

/** The folders of a plan, or of an output. Its journals know their archive, so a lost plan does not bar an undo. */
export async function openSite(planOrOutput: string): Promise<Site> {
  if (!(await fileCalls.stat(planOrOutput).catch(() => undefined))?.isDirectory()) {
    const { archive, out } = await openMigration(planOrOutput);
    return { archive, out };
  }
  const out = await futureRealPath(planOrOutput);
  const last = (await readHistory(out)).runs.at(-1);
  if (!last) throw refusal('not-applied', shownPath(out), 'It has no journal.');
  return { archive: await locateArchive(path.resolve(out, last.archive)), out };
}

export async function verifyPlanFile(
  file: string,
  options: Omit<VerifyOptions, 'ignored'>,
): Promise<VerifyResult> {
  const ignored = [await futureRealPath(file)];
  return verifyMigration(await openMigration(file), { ...options, ignored });
}
