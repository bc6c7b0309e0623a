import { formatName, parseName, withoutIds, type BidsName } from '../bids/name.js';
import { cached, groupBy, sortedBy } from '../support/collections.js';
import { baseName, folderOf } from '../support/paths.js';

/** A planned data file of one session. */
export interface Output {
  target: string;
  /** Without subject and session. */
  name: BidsName;
  dataset: string;
  session: string;
  /** The dataset and the name without subject, session and run: what sessions have in common. */
  kind: string;
}

export interface Session {
  name: string;
  outputs: Output[];
  /** One example of each kind that it lacks and most of the others have. */
  lacks: Output[];
}

export function datasetOf(target: string): string {
  return (
    /^derivatives\/[^/]+(?=\/)/.exec(target)?.[0] ??
    (target.startsWith('sub-') ? '.' : (/^[^/]+(?=\/)/.exec(target)?.[0] ?? '.'))
  );
}

type Kind = Pick<Output, 'name' | 'kind'>;

const kinds = new Map<string, Kind | undefined>();

function kindOf(dataset: string, rest: string): Kind | undefined {
  const name = parseName(rest);
  if (!name || /^\.(json|tsv|bval|bvec)$/.test(name.extension)) return undefined;
  const entities = Object.fromEntries(Object.entries(name.entities).filter(([key]) => key !== 'run'));
  const shared = formatName({ ...name, entities, extension: name.extension.replace(/^\.nii(\.gz)?$/, '') });
  return { name, kind: dataset === '.' ? shared : `${baseName(dataset)}: ${shared}` };
}

export function outputOf(target: string): Output | undefined {
  const [, dataset = '.', sub, ses] =
    /^(?:(derivatives\/[^/]+)\/)?sub-.*\/sub-([\dA-Za-z+]+)_(?:ses-([\dA-Za-z+]+)_)?[^/]+$/.exec(target) ??
    [];
  const rest = withoutIds(baseName(target));
  const known = sub && cached(kinds, `${dataset}/${rest}`, () => kindOf(dataset, rest));
  if (!known) return undefined;
  return {
    target,
    name: known.name,
    dataset,
    session: `sub-${sub}${ses === undefined ? '' : `/ses-${ses}`}`,
    kind: known.kind,
  };
}

/** Learns which kinds of file each session has. */
export class Attendance {
  /** The first output of each kind. */
  readonly #kinds = new Map<string, Output>();
  readonly #sessions = new Map<string, Output[]>();

  add(output: Output): void {
    cached(this.#sessions, output.session, () => []).push(cached(this.#kinds, output.kind, () => output));
  }

  sessions(): Omit<Session, 'outputs'>[] {
    const withSessions = new Set([...this.#sessions.keys()].map(folderOf));
    // A subject's template across sessions is not a session that lacks everything.
    const sessions = sortedBy(this.#sessions, ([name]) => name).filter(([name]) => !withSessions.has(name));
    const counts = new Map<Output, number>();
    for (const [, kinds] of sessions)
      for (const kind of new Set(kinds)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    const usual = [...this.#kinds.values()].filter((kind) => 2 * (counts.get(kind) ?? 0) >= sessions.length);
    return sessions.map(([name, kinds]) => {
      const own = new Set(kinds);
      return { name, lacks: usual.filter((kind) => !own.has(kind)) };
    });
  }
}

export function sessionsOf(targets: Iterable<string>): Session[] {
  const [attendance, outputs] = [new Attendance(), [...targets].flatMap((target) => outputOf(target) ?? [])];
  for (const output of outputs) attendance.add(output);
  const bySession = groupBy(outputs, ({ session }) => session);
  return attendance.sessions().map((each) => ({ ...each, outputs: bySession.get(each.name) ?? [] }));
}
