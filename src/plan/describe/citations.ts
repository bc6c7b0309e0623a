import type { ArchiveFile } from '../../archive/walk.js';
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import { bidsUri } from '../../bids/name.js';
import type { Problem } from '../../findings/finding.js';
import type { SidecarEdit } from '../../formats/text/json.js';
import type { Tsv } from '../../formats/tables/tsv.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import { keptPath } from '../../plan-file/operations.js';
import { unique } from '../../support/collections.js';
import type { KeyIndex } from '../../support/packed/key-index.js';
import type { PackedList } from '../../support/packed/list.js';
import { PackedTable } from '../../support/packed/table.js';
import { baseName, folderOf, foldersAbove, joinPath, simplifyPath } from '../../support/paths.js';
import { targetOf, type Item } from '../name/item.js';

/** Where a file of the archive ends up. */
export interface Destination {
  /** Its path in the output. */
  target: string;
  dataset: string;
  mapped: boolean;
}

/** An item whose citations are being resolved, with the DatasetLinks and the remarks that come of it. */
export interface Citer {
  item: Item;
  links: Record<string, string>;
  remarks: Problem[];
  /** The URIs that it has been given. */
  uris: Set<string>;
  /** The old paths, under which files are kept, would show an ID that has been replaced. */
  hidesOldPaths: boolean;
}

const ROOT_LINK = 'raw';
const isExternal = (cited: string): boolean =>
  cited === 'orig' || /^(?!bids:|file:)[a-z][a-z\d+.-]+:/i.test(cited);

function decodePercents(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Turns mentions of the archive's files into BIDS URIs. */
export class Citations {
  /** Of the subjects at hand, of those that wait for the end, and of those that are decided. */
  readonly #open = new Map<string, Destination>();
  readonly #waiting = new Map<string, Destination>();
  readonly #waitingByTarget = new Map<string, string>();
  readonly #decided = new PackedTable<[source: string, Destination]>(([source]) => source);
  /** Items that are one of several made from one file. */
  readonly #parts = new WeakMap<Item, Destination>();
  /** Files that keep their paths if they get no BIDS name. */
  readonly #staying = new Set<string>();
  #hasReachedUndecided = false;

  // Few archives cite by name, so these are made when one does.
  #byPath: KeyIndex<ArchiveFile> | undefined;
  #byName: PackedTable<[name: string, onlyPath: string | null]> | undefined;
  #byTarget: Map<string, string> | undefined;
  #decidedByTarget: KeyIndex<[string, Destination] | null> | undefined;

  constructor(
    private readonly allSources: PackedList<ArchiveFile>,
    private readonly isLeft: (source: string) => boolean = () => false,
  ) {}

  /** A file that has no BIDS name, or none yet. Every file must be added before it is cited. */
  add(source: string, target = keptPath(source)): void {
    this.#open.set(source, { target, dataset: '', mapped: false });
    if (target === source) this.#staying.add(source);
    this.#byTarget = undefined;
  }

  /** Gives an item its BIDS path, or takes it away. */
  settle(item: Item, target: string | undefined): void {
    const { dataset, part, file } = item;
    const destination = {
      target: target ?? (this.#staying.has(file.path) ? file.path : keptPath(file.path)),
      dataset: target ? dataset : '',
      mapped: !!target,
    };
    if (part) this.#parts.set(item, destination);
    else this.#open.set(file.path, destination);
    this.#byTarget = undefined;
  }

  /** Such a file is kept under sourcedata/, though it would have kept its path without a BIDS name. */
  withhold({ file }: Item): void {
    this.#staying.delete(file.path);
  }

  /** The files at hand will not change their places any more. */
  conclude(): void {
    for (const each of this.#open) {
      this.#decided.put(each);
      this.#staying.delete(each[0]);
    }
    this.#open.clear();
  }

  /** They may still do so. */
  postpone(): void {
    for (const [source, destination] of this.#open) {
      this.#waiting.set(source, destination);
      this.#waitingByTarget.set(destination.target, source);
    }
    this.#open.clear();
  }

  /** Whether `cite` looks for a file that is neither at hand nor decided. */
  reachesUndecided(cite: () => void): boolean {
    this.#hasReachedUndecided = false;
    cite();
    return this.#hasReachedUndecided;
  }

  destinationOf(item: Item): Destination | undefined {
    return this.#parts.get(item) ?? this.#ofSource(item.file.path);
  }

  #ofSource(source: string): Destination | undefined {
    const known = this.#open.get(source) ?? this.#decided.get(source)?.[1];
    this.#hasReachedUndecided ||= !known && !this.isLeft(source);
    return known ?? this.#waiting.get(source);
  }

  #onlyFileNamed(name: string): string | undefined {
    if (!this.#byName) {
      const names = (this.#byName = new PackedTable(([each]) => each));
      for (const { path } of this.allSources)
        names.update(baseName(path), (earlier) => [baseName(path), earlier ? null : path]);
    }
    return this.#byName.get(name)?.[1] ?? undefined;
  }

  #sourceAt(target: string): string | undefined {
    this.#byTarget ??= new Map([...this.#open].map(([source, { target: own }]) => [own, source]));
    this.#decidedByTarget ??= this.#decided.indexBy(([, destination]) => destination.target);
    const source =
      this.#byTarget.get(target) ??
      this.#waitingByTarget.get(target) ??
      this.#decidedByTarget.get(target)?.[0];
    return source !== undefined && this.#ofSource(source)?.target === target ? source : undefined;
  }

  #uri({ target, dataset }: Destination, { item: from, links }: Citer): string {
    const isRoot = (folder: string): boolean => folder === '' || folder === '.';
    const path = isRoot(dataset) ? target : target.slice(dataset.length + 1);
    if (dataset === from.dataset || (isRoot(dataset) && isRoot(from.dataset))) return bidsUri('', path);
    const name = isRoot(dataset)
      ? ROOT_LINK
      : baseName(dataset) === ROOT_LINK
        ? `derivatives-${ROOT_LINK}`
        : baseName(dataset);
    links[name] = joinPath(isRoot(from.dataset) ? '' : '../..', dataset);
    return bidsUri(name, path);
  }

  /** The file that a sidecar or table of `from` means. A name alone is trusted only if it is unique and holds the subject's ID. */
  #find(cited: string, from: Item): Destination | undefined {
    const isUri = /^(bids|file):/.test(cited);
    const path = (isUri ? decodePercents(cited.replace(/^bids:[^:]*:|^file:\/*/, '')) : cited).replaceAll(
      '\\',
      '/',
    );
    const nearby = [...foldersAbove(from.file.path), ''].map((folder) => simplifyPath(`${folder}/${path}`));
    const tails = /^(file:|\/|[a-z]:[\\/])/i.test(cited)
      ? path.split('/').map((_, at, parts) => parts.slice(at).join('/'))
      : [];
    const namesSubject =
      !from.match.carried &&
      `_${baseName(path).replace(/[-.]/g, '_')}_`.includes(`_${(from.ids.sub ?? '').replace(/[-.]/g, '_')}_`);
    const byPath = (this.#byPath ??= this.allSources.indexBy((file) => file.path));
    const source =
      [...nearby, ...tails].find((each) => baseName(each) === baseName(path) && byPath.has(each)) ??
      (namesSubject ? this.#onlyFileNamed(baseName(path)) : undefined) ??
      // It may cite the new name already.
      [...foldersAbove(targetOf(from)), '']
        .map((folder) => this.#sourceAt(joinPath(folder, path)))
        .find(Boolean);
    this.#hasReachedUndecided ||= source === undefined;
    return source === undefined ? undefined : this.#ofSource(source);
  }

  #cite(field: string, destination: Destination | undefined, citer: Citer): string | undefined {
    // A field map cannot be meant for a scan that BIDS tools will not see.
    if (!destination || (!destination.mapped && field === 'IntendedFor')) return undefined;
    if (citer.hidesOldPaths && destination.target.startsWith(keptPath(''))) return undefined;
    const uri = this.#uri(destination, citer);
    citer.uris.add(uri);
    return uri;
  }

  /** The value of a field for which a rule's references found `cited`. */
  fieldFor(field: string, cited: readonly Item[], citer: Citer): Json | undefined {
    const uris = cited
      .map((item) => this.#cite(field, this.destinationOf(item), citer))
      .filter((uri) => uri !== undefined);
    // A slice has no spare room, which adds up over a large plan.
    return field === 'SpatialReference' || uris.length === 0 ? uris[0] : uris.slice();
  }

  /** The changes that make an existing sidecar cite files by their new names. */
  rewriteSidecar(fields: Metadata, citer: Citer): Required<SidecarEdit> {
    const { item: from, remarks } = citer;
    const [set, remove]: [Metadata, string[]] = [{}, []];
    for (const field of CITING_FIELDS) {
      const rewrite = (value: Json): Json | undefined => {
        if (Array.isArray(value)) {
          const kept = unique(value.map(rewrite)).filter((each) => each !== undefined);
          return kept.length > 0 || value.length === 0 ? kept : undefined;
        }
        if (isJsonObject(value)) {
          const kept = Object.entries(value).flatMap(([key, each]) =>
            [rewrite(each)].flatMap((uri) => (uri === undefined ? [] : [[key, uri] as const])),
          );
          return kept.length > 0 ? Object.fromEntries(kept) : undefined;
        }
        if (typeof value === 'string' && isExternal(value)) return value;
        // A dataset that was BIDS already cites others, by their link's name or by a path within them.
        const isBids = typeof value === 'string' && from.match.carried !== undefined;
        if (isBids && /^bids:[^:]+:/.test(value)) return value;
        const destination = typeof value === 'string' ? this.#find(value, from) : undefined;
        const isStillRight =
          typeof value === 'string' &&
          destination?.target === joinPath(from.dataset, `sub-${from.name.entities.sub ?? ''}`, value);
        const uri = field === 'IntendedFor' && isStillRight ? value : this.#cite(field, destination, citer);
        if (!uri && isBids && field !== 'IntendedFor' && /^sub-[^:]*$/.test(value)) return value;
        if (!uri)
          remarks.push({
            code: 'dangling-reference',
            message: `${field} cites ${JSON.stringify(value)}, which is not among the migrated files.`,
          });
        return uri;
      };
      const old = fields[field];
      if (old === undefined) continue;
      const value = rewrite(field.endsWith('Sources') ? [old].flat() : old);
      if (value === undefined) remove.push(field);
      else if (JSON.stringify(value) !== JSON.stringify(old)) set[field] = value;
    }
    // RawSources is deprecated, and cannot hold the URIs that reach other datasets.
    if (set.RawSources === undefined) return { set, remove };
    const { RawSources, ...others } = set;
    const cited = [
      remove.includes('Sources') ? [] : (set.Sources ?? fields.Sources ?? []),
      RawSources,
    ].flat();
    return {
      set: { ...others, Sources: unique(cited) },
      remove: [...remove.filter((field) => field !== 'Sources'), 'RawSources'],
    };
  }

  /** A scans.tsv whose first column has the new names. */
  rewriteScans({ header, rows }: Tsv, { item: from, remarks }: Citer): Tsv {
    const folder = `${folderOf(targetOf(from))}/`;
    const column = header.indexOf('filename');
    const rewritten = rows.flatMap((row) => {
      const target = this.#find(String(row[column] ?? ''), from)?.target;
      if (target?.startsWith(folder)) return [row.with(column, target.slice(folder.length))];
      remarks.push({
        code: 'dangling-reference',
        message: `It lists "${row[column] ?? ''}", which is not among the session's BIDS files.`,
      });
      return [];
    });
    return { header, rows: rewritten };
  }
}
