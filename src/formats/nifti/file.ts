import { FormatError } from '../../findings/finding.js';
import { drain, readContent, readEnds, type FileEnds } from '../bytes/file-bytes.js';
import { inflatePrefix, isGzip, trailerDeclares, type Chunks } from '../bytes/gzip.js';
import { parseNiftiHeader, type NiftiHeader } from './header.js';
import { HEADER_BYTES } from './layout.js';
import { truncation, voxelBytes } from './voxels.js';

export interface OpenFile {
  path: string;
  ends: FileEnds;
}

export interface NiftiFile {
  header: NiftiHeader;
  /** The file that holds the voxels: the image itself, or the .img of a pair. */
  data: OpenFile;
}

/** At least `length` bytes from the start of the content, or all of it. */
export async function readStart({ path, ends }: OpenFile, length: number): Promise<Buffer> {
  // A short prefix nearly always holds the header, and cannot inflate to much.
  for (const prefix of [320, 640, 2048]) {
    const quick = isGzip(ends.head) ? inflatePrefix(ends.head.subarray(0, prefix)) : ends.head;
    if (quick.length >= length) return quick;
  }
  const pieces: Buffer[] = [];
  let read = 0;
  for await (const chunk of readContent(path, ends)) {
    pieces.push(chunk);
    read += chunk.length;
    if (read >= length) break;
  }
  return Buffer.concat(pieces);
}

export async function openFile(path: string, wholeUpTo?: number): Promise<OpenFile> {
  return { path, ends: await readEnds(path, wholeUpTo) };
}

let last: { bytes: Buffer; header: NiftiHeader } | undefined;

/** Neighbouring images often have one header, and then share one object. */
function headerIn(start: Buffer): NiftiHeader {
  if (last?.bytes.equals(start.subarray(0, last.bytes.length))) return last.header;
  const header = parseNiftiHeader(start);
  last = { bytes: Buffer.from(start.subarray(0, HEADER_BYTES[header.version])), header };
  return header;
}

export async function openNifti(file: OpenFile, pairedData: OpenFile | undefined): Promise<NiftiFile> {
  const header = headerIn(await readStart(file, HEADER_BYTES[2]));
  if (!header.paired) {
    if (pairedData)
      throw new FormatError('Its header says that it holds the voxels, yet an .img lies beside it.');
    return { header, data: file };
  }
  if (!pairedData) throw new FormatError('It is a header whose .img file is missing.');
  return { header, data: pairedData };
}

export function contentOf({ data }: NiftiFile): Chunks {
  return readContent(data.path, data.ends);
}

/** A gzip trailer covers only its own member (RFC 1952, 2.2), and bgzip writes many. */
export function trailerCoversImage(
  { head, tail }: FileEnds,
  { dataOffset, dataBytes }: NiftiHeader,
): boolean {
  return isGzip(head) && trailerDeclares(tail, dataOffset + dataBytes);
}

/** Throws if voxels are missing. It inflates only where the gzip trailer looks wrong. */
export async function checkWhole(image: NiftiFile): Promise<void> {
  const { header, data } = image;
  if (!isGzip(data.ends.head)) {
    if (data.ends.size < header.dataOffset + header.dataBytes) throw truncation(header, data.ends.size);
  } else if (!trailerCoversImage(data.ends, header)) {
    await drain(voxelBytes(contentOf(image), header));
  }
}
