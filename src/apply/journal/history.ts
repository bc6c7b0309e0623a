import { EARLIER_VERSION, EARLIER_VERSIONS } from '../../plan-file/operations.js';
import { cached, unique } from '../../support/collections.js';
import { PackedTable } from '../../support/packed/table.js';
import type { Sequence } from '../../support/sequence.js';
import type { Claim, Done, Intent, JournalEvent, Pruned, Rename, Run } from './journal-format.js';

/** What the journals say of one path in the output. Without `done`, only the disk knows how far it got. */
export interface Entry {
  intent: Intent;
  done?: Omit<Done, 'event' | 'target'>;
  /** For a file without a checksum: when the run that moved it last wrote to its journal. */
  movedBy?: number;
  /** Checksums of versions that this tool wrote there before, one of which may still be there. */
  earlier?: string[];
  earlierClaim?: Claim;
  proposed?: string;
}

/** Whether the file is a version of its source that a later one has followed. */
export const isEarlierVersion = ({ rule, target }: Pick<Intent, 'rule' | 'target'>): boolean =>
  rule === EARLIER_VERSION && target.startsWith(`${EARLIER_VERSIONS}/`);

const isCurrentTransfer = (intent: Intent): boolean => intent.method !== 'make' && !isEarlierVersion(intent);

export class History {
  /** File names, oldest first. */
  journals: string[] = [];
  /** All journals are of shards of the split that was asked for, so that only some had to be read. */
  isOfOneSplit = false;
  readonly runs: Run[] = [];
  readonly entries = new PackedTable<Entry>(({ intent }) => intent.target);
  readonly #bySource = this.entries.indexBy(({ intent }) =>
    isCurrentTransfer(intent) ? intent.source : undefined,
  );
  /** By source, the paths at which earlier versions of it have been put. */
  readonly #earlierPaths = new Map<string, Set<string>>();
  /** Whether any run has meant to move a file. */
  hasMoved = false;
  /** Files that were in the output before the first apply. */
  readonly found = new Set<string>();
  readonly pruned = new Map<string, Pruned>();

  /** Renames that were announced and not confirmed, by the old path. */
  readonly renaming = new Map<string, Rename>();
  /** Both paths of every rename, above which it may have left empty folders. */
  readonly renamedPaths = new Set<string>();
  /** What the disk shows and no journal says yet. The next run that writes puts it on record first. */
  readonly unrecorded: JournalEvent[] = [];

  #rename({ from, target, rule }: Rename): void {
    const entry = this.entries.get(from);
    if (this.renaming.get(from)?.target !== target || !entry) return;
    this.renaming.delete(from);
    this.entries.delete(from);
    this.entries.delete(target);
    this.entries.put({ ...entry, intent: { ...entry.intent, target, rule } });
    if (isEarlierVersion({ target, rule }))
      cached(this.#earlierPaths, entry.intent.source ?? '', () => new Set()).add(target);
  }

  #intend(intent: Intent): void {
    const entry = this.entries.get(intent.target);
    this.hasMoved ||= intent.method === 'move';
    if (!entry) return this.entries.put({ intent });
    // So that it is found by its new source.
    if (entry.intent.source !== intent.source || entry.intent.method !== intent.method)
      this.entries.delete(intent.target);
    this.entries.put({ intent, earlier: ownChecksums(entry), earlierClaim: claimOf(entry) });
  }

  #finish({ target, bytes, sha256, time, sourceTimes }: Done, recorded: number | undefined): void {
    this.entries.update(target, (entry) => {
      const movedBy = sha256 === undefined ? (entry?.done ? entry.movedBy : recorded) : undefined;
      return entry && { intent: entry.intent, done: { bytes, sha256, time, sourceTimes }, movedBy };
    });
  }

  note(event: JournalEvent, time?: number): void {
    if (event.event === 'intent') this.#intend(event);
    else if (event.event === 'done') this.#finish(event, time);
    else if (event.event === 'pruned') this.pruned.set(event.folder, event);
    else if (event.event === 'renaming') {
      this.renaming.set(event.from, event);
      this.renamedPaths.add(event.from).add(event.target);
    } else if (event.event === 'renamed') this.#rename(event);
    else if (event.event === 'gone') this.entries.delete(event.target);
    else if (event.event === 'found') this.found.add(event.target);
    else this.entries.update(event.target, (entry) => entry && { ...entry, proposed: event.recipe });
  }

  /** Whether the line that must have come before this event has been noted. */
  isAnnounced(event: JournalEvent): boolean {
    if (event.event === 'renamed') return this.renaming.has(event.from);
    return event.event !== 'done' || this.entries.has(event.target);
  }

  noteUnrecorded(event: JournalEvent): void {
    this.note(event);
    this.unrecorded.push(event);
  }

  /** The entry of the one path in the output that a source was transferred to. */
  copyOf(source: string): Entry | undefined {
    return this.#bySource.get(source) ?? undefined;
  }

  /** The same, unless that is a symbolic link, which holds no bytes of its own. */
  realCopyOf(source: string): Entry | undefined {
    const entry = this.copyOf(source);
    return entry?.intent.method === 'symlink' ? undefined : entry;
  }

  earlierVersionsOf(source: string): Entry[] {
    return [...(this.#earlierPaths.get(source) ?? [])].flatMap((target) => this.entries.get(target) ?? []);
  }

  get earlierVersions(): Entry[] {
    return [...this.#earlierPaths.keys()].flatMap((source) => this.earlierVersionsOf(source));
  }

  /** What every source was transferred by. */
  get transfers(): Sequence<Intent & { source: string }> {
    return this.entries.flatMap(({ intent }) =>
      isCurrentTransfer(intent) ? { ...intent, source: intent.source ?? '' } : [],
    );
  }
}

/** Every content that this tool may have left at the entry's path. */
export function ownChecksums({ intent, done, earlier = [] }: Entry): string[] {
  return unique(done ? [done.sha256] : [intent.sha256, ...earlier]).filter((sha256) => sha256 !== undefined);
}

/** Every cell that this tool may have left in the entry's table. */
export function claimOf({ intent, earlierClaim }: Entry): Claim | undefined {
  return intent.claim && [...intent.claim, ...(earlierClaim ?? [])];
}

/** The files of the archive whose content an entry's file holds, each with its recipe. */
export function originalsOf({ method, source = '', recipe, originals = {} }: Intent): [string, string][] {
  return method === 'make' ? Object.entries(originals) : [[source, recipe]];
}
