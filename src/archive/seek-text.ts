import { ReplacedIds, type Replacement } from '../bids/replaced-ids.js';
import { FormatError } from '../findings/finding.js';
import { storedName } from '../formats/bytes/gzip.js';
import { readStart, type OpenFile } from '../formats/nifti/file.js';
import type { NiftiHeader } from '../formats/nifti/header.js';

/** Programs note their command lines and inputs before the data. */
const START_BYTES = 64 * 1024;
/** Shorter runs of printable bytes are chance among numbers, and longer ones without a break are encoded data. */
const TEXT = /[ -~]{4,}/g;
/** A row of measurements may hold any number. */
const NUMBERS = /^[-+.,; \de]+$/i;
const ENCODED = /[A-Za-z\d+/]{64,}/g;

/** A gzip name can be dropped without changing the content. */
export type Place = 'content' | 'gzip-name';

/** Where a file has an old ID: in a text at its start, or else in its gzip name. Of an image, only the header is looked at. */
export async function seekText(
  file: OpenFile,
  sought: readonly Replacement[],
  header: NiftiHeader | undefined,
): Promise<Place | undefined> {
  const length = header && !header.paired ? header.dataOffset : START_BYTES;
  const start = await readStart(file, length).catch((error: unknown) => {
    if (error instanceof FormatError) return Buffer.alloc(0);
    throw error;
  });
  const texts = start.toString('latin1', 0, length).replace(ENCODED, '').match(TEXT) ?? [];
  const ids = new ReplacedIds(sought);
  if (texts.some((text) => !NUMBERS.test(text) && ids.mayBeIn(text))) return 'content';
  return ids.mayBeIn(storedName(file.ends.head) ?? '') ? 'gzip-name' : undefined;
}
