import { finding, FormatError, refusal } from '../../findings/finding.js';
import { readWhole } from '../../formats/bytes/file-bytes.js';
import { FOUND_LIST, MANIFEST } from '../../plan-file/operations.js';
import { sum } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { LIMITS } from '../../support/limits.js';
import { below, shownPath } from '../../support/paths.js';
import { isMissing, systemCause } from '../../support/system-errors.js';
import { asTask, forEach, type WorkOptions } from '../../support/work.js';
import { confirmInThreads } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { parseManifest, parseRows, pathCell, type ManifestRow } from '../journal/manifest.js';
import { fileAt, listOutput } from '../standing/presence.js';
import { sheetFormOf } from '../standing/sheets.js';
import { resultOf, unreadableIn, type Tally, type VerifyResult } from './tally.js';

async function readRecord<T>(out: string, name: string, parse: (bytes: Buffer) => T): Promise<T> {
  const file = below(out, name);
  try {
    return parse(await readWhole(file, LIMITS.manifestBytes));
  } catch (cause) {
    if (isMissing(cause) && name === MANIFEST)
      throw refusal('not-applied', shownPath(out), `It has no ${MANIFEST}.`, cause);
    throw refusal(
      'bad-manifest',
      shownPath(file),
      cause instanceof FormatError ? cause.message : `Cannot read it: ${systemCause(cause)}.`,
      cause,
    );
  }
}

async function differenceFrom(
  { bytes, sha256 }: ManifestRow,
  file: string,
  checksum: (file: string) => Promise<string>,
): Promise<string | undefined> {
  try {
    const { size } = await fileCalls.stat(file);
    if (size !== bytes) return `It has ${size} bytes, and had ${bytes}.`;
    return sha256 === undefined || sha256 === (await checksum(file)) ? undefined : 'Its checksum differs.';
  } catch (error) {
    return `Cannot read it: ${systemCause(error)}.`;
  }
}

/** Checks a dataset against its manifest, with no plan, journal or archive. `out` is a real path. */
export async function verifyFolder(out: string, work: WorkOptions = {}): Promise<VerifyResult> {
  const rows = await readRecord(out, MANIFEST, parseManifest);
  const listing = await listOutput(out, [], work);
  const unclaimed = new Map(listing.files.map((file) => [pathCell(file.path), file]));
  const items = rows.map((row) => ({ row, file: unclaimed.get(row.target) }));
  for (const target of [MANIFEST, ...rows.map((row) => row.target)]) unclaimed.delete(target);
  if (items.some(({ row, file }) => row.target === FOUND_LIST && file))
    for (const [target = ''] of (await readRecord(out, FOUND_LIST, parseRows)).slice(1))
      unclaimed.delete(target);

  const tally: Tally = { intact: 0, withoutChecksum: 0, findings: unreadableIn(listing) };
  const [files, confirmed] = [new Files(realDisk, work), new Map<string, string>()];
  const checksum = async (file: string): Promise<string> => confirmed.get(file) ?? files.checksum(file, true);
  const expected = items.flatMap(({ row: { bytes, sha256 }, file }) =>
    file && sha256 ? { file: below(out, file.path), bytes, sha256 } : [],
  );
  await asTask(
    { name: 'Verifying', files: rows.length, bytes: sum(expected, ({ bytes }) => bytes) },
    work,
    async () => {
      await confirmInThreads(expected, confirmed, work);
      await forEach(items, work, async ({ row, file }) => {
        work.progress?.advance({ files: 1 });
        // The listing leaves out git's own files, which a mapping may have carried over all the same.
        const { path: name, problem } = file ?? { path: row.target };
        if (problem ?? !(file ?? (await fileAt(below(out, name)))))
          return void tally.findings.push(
            finding(
              'file-missing',
              name,
              problem?.message ?? 'It is in the manifest, and not in the folder.',
            ),
          );
        const difference = await differenceFrom(row, below(out, name), checksum);
        const hint = sheetFormOf({ target: name })
          ? ' If the lab has added to it, `migrate apply` records that.'
          : '';
        if (difference) return void tally.findings.push(finding('file-changed', name, difference + hint));
        tally.intact++;
        if (row.sha256 === undefined) tally.withoutChecksum++;
      });
    },
  );
  for (const file of unclaimed.values())
    tally.findings.push(finding('file-unexpected', file.path, 'It is not in the manifest.'));
  return resultOf(tally);
}
