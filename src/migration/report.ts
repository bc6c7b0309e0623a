import { lastVerification } from '../apply/verify/last-verification.js';
import { migrationStatus } from '../apply/verify/status.js';
import { PAGE_START, reportPage } from '../export/report/page.js';
import { drawPictures } from '../export/report/pictures.js';
import { Refusal, refusal } from '../findings/finding.js';
import { readEnds } from '../formats/bytes/file-bytes.js';
import { loadMapping } from '../mapping/load/load.js';
import { DEFAULT_MAPPING } from '../plan-file/choices.js';
import { mappingRecord } from '../plan/place/mapping-record.js';
import type { Plan } from '../plan-file/operation-list.js';
import { RECORD_FOLDER } from '../plan-file/operations.js';
import { unique } from '../support/collections.js';
import { shownPath } from '../support/paths.js';
import { systemCause, unlessMissing } from '../support/system-errors.js';
import type { WorkOptions } from '../support/work.js';
import { standInFor } from './inputs.js';
import { openMigration, planFolder } from './plan-store.js';
import { replaceFile } from '../formats/bytes/replace-file.js';
import { readersOfMigration } from './readers.js';
import { requestOf } from './settings.js';
import { sourceLocator } from './sources.js';

export interface ReportOptions extends WorkOptions {
  output: string;
  images: boolean;
}

async function checkOutput(file: string): Promise<void> {
  const ends = await unlessMissing(readEnds(file)).catch((cause: unknown) => {
    throw refusal(
      'io-error',
      shownPath(file),
      `Cannot write the report there: ${systemCause(cause)}.`,
      cause,
    );
  });
  if (ends && ends.size > 0 && !ends.head.toString().startsWith(PAGE_START))
    throw refusal(
      'target-exists',
      shownPath(file),
      'It is not a report, so it is not replaced. Give --output another name.',
    );
}

/** The names of all rules, if the mappings are still those of the plan. */
function ruleNamesOf(plan: Plan, folder: string): string[] | undefined {
  try {
    const request = requestOf(plan.header, folder);
    const { rules, inputs } = loadMapping(request.mappings ?? [DEFAULT_MAPPING], {
      standIn: standInFor(request),
    });
    const recorded = new Set(
      plan.operations.flatMap((each) =>
        each.op === 'write' && each.target.startsWith(RECORD_FOLDER) ? (each.text ?? []) : [],
      ),
    );
    return mappingRecord(inputs).every(({ text = '' }) => recorded.has(text))
      ? unique(rules.map(({ name }) => name))
      : undefined;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export async function writeReport(
  planFile: string,
  options: ReportOptions,
): Promise<{ reportFile: string; bytes: number; pictures: number }> {
  const { output, images } = options;
  await checkOutput(output);
  const migration = await openMigration(planFile);
  const pictures = images ? await drawPictures(migration.plan, await sourceLocator(migration), options) : [];
  const page = reportPage(migration, {
    status: await migrationStatus(migration),
    verified: await lastVerification(migration),
    ruleNames: ruleNamesOf(migration.plan, await planFolder(planFile)),
    pictures,
  });
  await replaceFile(output, page, await readersOfMigration(migration, output));
  return {
    reportFile: output,
    bytes: Buffer.byteLength(page),
    pictures: pictures.filter(({ png }) => png).length,
  };
}
