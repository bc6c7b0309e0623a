import type { Archive } from '../../archive/archive.js';
import type { Readable } from '../../archive/inspect.js';
import type { ArchiveFile } from '../../archive/walk.js';
import { volumeCount } from '../../bids/proposed-file.js';
import { FormatError } from '../../findings/finding.js';
import { dataPathsOf } from '../../formats/list.js';
import { decodeText } from '../../formats/text/text.js';
import { matchPattern, type Captures } from '../../mapping/match-pattern.js';
import { Matcher } from '../../mapping/match-rules.js';
import { Surroundings, type Lookup, type SelfDescription } from '../../mapping/surroundings.js';
import type { Rule, RuleMatch } from '../../mapping/types.js';
import { LIMITS } from '../../support/limits.js';
import type { Rows } from '../../support/packed/list.js';
import { forEach, type WorkOptions } from '../../support/work.js';

/** One for all, since a stack trace for each file would be slow. */
const UNREAD = new Error('The evidence has not been read yet.');

async function lookInto(archive: Archive, { path, line, convert }: Lookup): Promise<Captures | undefined> {
  if (line) {
    const lines = decodeText(await archive.bytesOf(path, LIMITS.sidecarBytes)).split('\n');
    return lines
      .filter(({ length }) => length <= LIMITS.patternLength)
      .map((text) => matchPattern(line, text.trim().normalize('NFC'))?.captures)
      .findLast(Boolean);
  }
  const data = dataPathsOf(path).find(archive.has);
  const inspection = await archive.inspect(path, { read: 'header', source: path, data, convert });
  const { content, fingerprint = '' } = inspection as Partial<Readable>;
  const { header, attributes } = content ?? {};
  return (
    content && { fingerprint, ...attributes, ...(header && { series: String(volumeCount(header) > 1) }) }
  );
}

/** Matches paths against rules that may ask what files hold. Matching is pure: a path waits until that has been read. */
export class ArchiveMatcher {
  readonly #known = new Map<string, Captures | undefined>();
  readonly #wanted = new Map<string, Lookup>();
  readonly #surroundings: Surroundings;

  constructor(
    private readonly archive: Archive,
    readonly self: SelfDescription = {},
    private readonly work: WorkOptions = {},
  ) {
    this.#surroundings = new Surroundings(archive.files, self, (lookup) => {
      const key = JSON.stringify([lookup.path, lookup.line?.text ?? [lookup.convert]]);
      if (this.#known.has(key)) return this.#known.get(key);
      this.#wanted.set(key, lookup);
      throw UNREAD;
    });
  }

  async #readWanted(): Promise<void> {
    await forEach([...this.#wanted], this.work, async ([key, lookup]) => {
      const found = await lookInto(this.archive, lookup).catch((error: unknown) => {
        // A file that cannot be read is no evidence.
        if (error instanceof FormatError) return undefined;
        throw error;
      });
      this.#known.set(key, found);
    });
    this.#wanted.clear();
  }

  /** Lets go of the evidence that has been read. */
  forget(): void {
    this.#known.clear();
  }

  /** The match of each file, in their order. */
  async match(
    rules: readonly Rule[],
    files: Rows<ArchiveFile> = this.archive.files,
  ): Promise<(RuleMatch | undefined)[]> {
    const { find } = new Matcher(rules, this.#surroundings);
    const matches = new Array<RuleMatch | undefined>(files.length);
    let pending = [...matches.keys()];
    while (pending.length > 0) {
      pending = pending.filter((at) => {
        try {
          matches[at] = find(files.at(at)?.path ?? '');
          return false;
        } catch (error) {
          if (error === UNREAD) return true;
          throw error;
        }
      });
      await this.#readWanted();
    }
    return matches;
  }
}
