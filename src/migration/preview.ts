import path from 'node:path';
import fs from 'fs-extra';
import { madeText } from '../plan-file/make.js';
import { walk } from '../archive/walk.js';
import { refusal } from '../findings/finding.js';
import { sha256Of, sha256OfFile } from '../formats/bytes/file-bytes.js';
import type { Plan } from '../plan-file/operation-list.js';
import { lookUp } from '../support/collections.js';
import { isWithin, shownPath } from '../support/paths.js';
import { restrictTo } from '../support/readers.js';
import { futureRealPath } from '../support/real-path.js';
import { systemCause } from '../support/system-errors.js';
import { forEach } from '../support/work.js';
import { locateArchive, locateOutput } from './locations.js';
import { planFolder } from './plan-store.js';
import { inputFilesOf, readersOfMigration } from './readers.js';
import { sourceLocator } from './sources.js';

/** Lists a preview's files with their checksums, so that the next preview can tell them from anyone else's. */
const RECEIPT = '.migrate-preview';

interface Folders {
  archive: string;
  out: string;
}

/** The real path of a folder that holds nothing but an earlier preview. */
export async function locatePreview(folder: string, request: Folders): Promise<string> {
  const archive = await locateArchive(request.archive);
  const [real, out] = [await locateOutput(folder, archive), await locateOutput(request.out, archive)];
  const fail = (message: string): Error => refusal('bad-preview', shownPath(folder), message);
  if (isWithin(archive, real) || isWithin(out, real))
    throw fail('It lies in the archive or the output, which plan does not change.');
  if (!(await fs.pathExists(real))) return real;
  const receipt = (await fs.readJson(path.join(real, RECEIPT)).catch(() => ({}))) as Record<string, string>;
  const { files, unreadable } = await walk(real, [path.join(real, RECEIPT)]);
  for (const file of [...files, ...unreadable]) {
    const known = lookUp(receipt, file.path);
    if (!known || known !== (await sha256OfFile(path.join(real, file.path))))
      throw fail(`It holds ${file.path}, which no preview wrote.`);
  }
  return real;
}

/** Writes the plan's sidecars, tables and descriptions, and no image, to a folder from `locatePreview`. */
export async function writePreview(
  plan: Plan,
  folder: string,
  request: Folders & { planFile: string },
): Promise<number> {
  const site = { archive: await locateArchive(request.archive), out: await futureRealPath(request.out) };
  const inputFiles = inputFilesOf(plan.header, await planFolder(request.planFile));
  const readers = await readersOfMigration({ ...site, plan, inputFiles }, folder);
  const locate = await sourceLocator(request);
  const texts = plan.operations.filter((operation) => operation.op === 'write' || operation.op === 'sidecar');
  const receipt: Record<string, string> = {};
  try {
    await fs.ensureDir(folder);
    await restrictTo(readers, folder);
    const earlier = (await walk(folder, [])).files;
    await forEach(earlier, {}, (file) => fs.unlink(path.join(folder, file.path)));
    await forEach(
      new Map(texts.map((operation) => [operation.target, operation])),
      {},
      async ([target, operation]) => {
        const text = await madeText(operation, [locate(operation.source ?? '')]);
        receipt[target] = sha256Of(text);
        await fs.outputFile(path.join(folder, target), text, { flag: 'wx' });
      },
    );
    await fs.outputJson(path.join(folder, RECEIPT), receipt);
  } catch (cause) {
    throw refusal('io-error', shownPath(folder), `Cannot write the preview: ${systemCause(cause)}.`, cause);
  }
  return Object.keys(receipt).length;
}
