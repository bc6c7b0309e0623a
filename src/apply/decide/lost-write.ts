// A write that never reached the disk leaves a file short, or leaves zeros in place of whole sectors.
import { readChunks } from '../../formats/bytes/file-bytes.js';
import { SECTOR_BYTES } from '../disk/disk.js';

const ZEROS = Buffer.alloc(SECTOR_BYTES);

function* sectorsOf(chunk: Buffer): Generator<[start: number, sector: Buffer]> {
  for (let start = 0; start < chunk.length; start += SECTOR_BYTES)
    yield [start, chunk.subarray(start, start + SECTOR_BYTES)];
}

const isBlank = (sector: Buffer): boolean => sector.equals(ZEROS.subarray(0, sector.length));

/** Whether each sector of a copy is either blank or the source's, so that it holds nothing that the source lacks. */
export async function isPartialCopy(copy: string, source: string): Promise<boolean> {
  const originals = readChunks(source);
  try {
    for await (const chunk of readChunks(copy)) {
      const next = await originals.next();
      if (next.done || next.value.length < chunk.length) return false;
      for (const [start, sector] of sectorsOf(chunk))
        if (!isBlank(sector) && !sector.equals(next.value.subarray(start, start + sector.length)))
          return false;
    }
    return true;
  } finally {
    await originals.return(undefined);
  }
}

/** For a generated or converted file. Those are text or gzip, and neither ever has a blank sector. */
export async function hasBlankSector(file: string): Promise<boolean> {
  let isFirst = true;
  for await (const chunk of readChunks(file)) {
    for (const [, sector] of sectorsOf(chunk)) {
      // The last few bytes of a gzip file may well be zeros.
      if (isBlank(sector) && (isFirst || sector.length === SECTOR_BYTES)) return true;
      isFirst = false;
    }
  }
  return false;
}
