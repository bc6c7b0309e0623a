import { createHash } from 'node:crypto';
import path from 'node:path';
import { verifyMigration, type VerifyOptions, type VerifyResult } from '../apply/verify.js';
import type { Migration } from '../apply/workspace.js';
import { refusal } from '../findings/finding.js';
import { readEnds } from '../formats/file-bytes.js';
import { packLines, readLines } from '../formats/lines.js';
import { DEFAULT_PLAN_FILE } from '../plan/choices.js';
import type { Plan } from '../plan/operations.js';
import { formatPlan, looksLikePlan, PlanReader } from '../plan/plan-file.js';
import { isWithin, relativePath, shownPath } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { isMissing, systemCause, unlessMissing } from '../support/system-errors.js';
import { locateArchive, locateOutput } from './locations.js';
import { replaceFile } from './replace-file.js';

export async function planFileOf(given: string | undefined): Promise<string> {
  return given ?? (await import('./settings.js')).readSettings()?.planFile ?? DEFAULT_PLAN_FILE;
}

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
    const message = isMissing(cause)
      ? 'There is no plan here.'
      : `Cannot read the plan: ${systemCause(cause)}.`;
    throw refusal('bad-plan', shownPath(file), message, cause);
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

export async function verifyPlanFile(
  file: string,
  options: Omit<VerifyOptions, 'ignored'>,
): Promise<VerifyResult> {
  const ignored = [await futureRealPath(file)];
  return verifyMigration(await openMigration(file), { ...options, ignored });
}
