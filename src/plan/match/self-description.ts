import type { Archive } from '../../archive/archive.js';
import { hiddenBy, IGNORE_FILE } from '../../bids/ignored.js';
import { FormatError } from '../../findings/finding.js';
import { parseSidecar } from '../../formats/text/json.js';
import { decodeText } from '../../formats/text/text.js';
import type { SelfDescription } from '../../mapping/surroundings.js';
import { DESCRIPTION } from '../../plan-file/operations.js';
import { LIMITS } from '../../support/limits.js';

/** What an archive that is BIDS says of itself. A file that cannot be read says nothing. */
export async function readSelfDescription(archive: Archive): Promise<SelfDescription> {
  async function read<T>(path: string, parse: (bytes: Buffer) => T): Promise<T | undefined> {
    if (!archive.has(path)) return undefined;
    try {
      return parse(await archive.bytesOf(path, LIMITS.sidecarBytes));
    } catch (error) {
      if (error instanceof FormatError) return undefined;
      throw error;
    }
  }
  const ignoreLines = await read(IGNORE_FILE, (bytes) =>
    decodeText(bytes)
      .split(/\r\n?|\n/)
      .filter(Boolean),
  );
  return {
    fields: await read(DESCRIPTION, parseSidecar),
    ignoreLines,
    declares: ignoreLines && hiddenBy(ignoreLines),
  };
}
