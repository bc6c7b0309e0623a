import type { ArchiveFile } from '../../archive/walk.js';
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import { bidsUri } from '../../bids/name.js';
import type { Problem } from '../../findings/finding.js';
import type { SidecarEdit } from '../../formats/text/json.js';
import type { Tsv } from '../../formats/tables/tsv.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import { keptPath } from '../../plan-file/operations.js';
import { groupBy, unique } from '../../support/collections.js';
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
  #byName: Map<string, string[]> | undefined;
  #byTarget: Map<string, Destination> | undefined;

  readonly #destinations = new Map<string, Destination>();
  /** Items that are one of several made from one file. */
  readonly #parts = new Map<Item, Destination>();
  /** Files that keep their paths if they get no BIDS name. */
  readonly #staying = new Set<string>();

  constructor(private readonly allSources: readonly ArchiveFile[]) {}

  /** A file that has no BIDS name, or none yet. Every file must be added before it is cited. */
  add(source: string, target = keptPath(source)): void {
    this.#destinations.set(source, { target, dataset: '', mapped: false });
    if (target === source) this.#staying.add(source);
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
    else this.#destinations.set(file.path, destination);
    this.#byTarget = undefined;
  }

  destinationOf(item: Item): Destination | undefined {
    return this.#parts.get(item) ?? this.#destinations.get(item.file.path);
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
    this.#byName ??= groupBy(
      this.allSources.map((file) => file.path),
      baseName,
    );
    const named = this.#byName.get(baseName(path)) ?? [];
    const namesSubject =
      !from.match.carried &&
      `_${baseName(path).replace(/[-.]/g, '_')}_`.includes(`_${(from.ids.sub ?? '').replace(/[-.]/g, '_')}_`);
    const source =
      [...nearby, ...tails].find((each) => named.includes(each)) ??
      (named.length === 1 && namesSubject ? named[0] : undefined);
    if (source !== undefined) return this.#destinations.get(source);
    // It may cite the new name already.
    this.#byTarget ??= new Map([...this.#destinations.values()].map((each) => [each.target, each]));
    const folders = [...foldersAbove(targetOf(from)), ''];
    return folders.map((folder) => this.#byTarget?.get(joinPath(folder, path))).find(Boolean);
  }

  #cite(field: string, destination: Destination | undefined, citer: Citer): string | undefined {
    // A field map cannot be meant for a scan that BIDS tools will not see.
    return destination && (destination.mapped || field !== 'IntendedFor')
      ? this.#uri(destination, citer)
      : undefined;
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
