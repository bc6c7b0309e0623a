import type { ArchiveFile } from '../../archive/walk.js';
import { finding, FormatError, refusal } from '../../findings/finding.js';
import { readChunks } from '../../formats/bytes/file-bytes.js';
import { FOUND_LIST, MANIFEST } from '../../plan-file/operations.js';
import { fileCalls } from '../../support/file-calls.js';
import { PackedTable } from '../../support/packed/table.js';
import { below, shownPath } from '../../support/paths.js';
import { isMissing, systemCause } from '../../support/system-errors.js';
import type { WorkOptions } from '../../support/work.js';
import { verifyEach } from '../disk/checksum-job.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { parseManifest, parseRows, pathCell, type ManifestRow } from '../journal/manifest.js';
import { fileAt, listOutput } from '../decide/presence.js';
import { sheetFormOf } from '../decide/sheets.js';
import { resultOf, unreadableIn, type Tally, type VerifyResult } from './tally.js';

async function readRecord<T>(
  out: string,
  name: string,
  parse: (content: AsyncIterable<Buffer>) => Promise<T>,
): Promise<T> {
  const file = below(out, name);
  try {
    return await parse(readChunks(file));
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
  const unclaimed = new PackedTable<ArchiveFile>((file) => pathCell(file.path), listing.files);
  const hasFoundList = unclaimed.has(FOUND_LIST);
  const readings = rows.map((row) => {
    const file = unclaimed.get(row.target);
    unclaimed.delete(row.target);
    return {
      item: { row, file },
      files: file && row.sha256 ? [below(out, file.path)] : [],
      bytes: row.bytes,
    };
  });
  const tally: Tally = { intact: 0, withoutChecksum: 0, findings: unreadableIn(listing) };
  const [files, read] = [new Files(realDisk, work), new Map<string, string>()];
  const checksum = async (file: string): Promise<string> => read.get(file) ?? files.checksum(file, true);
  await verifyEach(readings, { ...work, read }, async ({ row, file }) => {
    // The listing leaves out git's own files, which a mapping may have carried over all the same.
    const { path: name, problem } = file ?? { path: row.target };
    if (problem ?? !(file ?? (await fileAt(below(out, name)))))
      return void tally.findings.push(
        finding('file-missing', name, problem?.message ?? 'It is in the manifest, and not in the folder.'),
      );
    const difference = await differenceFrom(row, below(out, name), checksum);
    const hint = sheetFormOf({ target: name })
      ? ' If the lab has added to it, `migrate apply` records that.'
      : '';
    if (difference) return void tally.findings.push(finding('file-changed', name, difference + hint));
    tally.intact++;
    if (row.sha256 === undefined) tally.withoutChecksum++;
  });
  unclaimed.delete(MANIFEST);
  if (hasFoundList && !unclaimed.has(FOUND_LIST))
    await readRecord(out, FOUND_LIST, async (content) => {
      let number = 0;
      for await (const [target = ''] of parseRows(content)) if (++number > 1) unclaimed.delete(target);
    });
  for (const file of unclaimed)
    tally.findings.push(finding('file-unexpected', file.path, 'It is not in the manifest.'));
  return resultOf(tally);
}
