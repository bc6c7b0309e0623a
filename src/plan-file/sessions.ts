import { formatName, parseName, withoutIds, type BidsName } from '../bids/name.js';
import { cached, groupBy, sortedBy, unique } from '../support/collections.js';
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

export function sessionsOf(targets: readonly string[]): Session[] {
  const all = targets.flatMap((target) => outputOf(target) ?? []);
  const withSessions = new Set(unique(all.map(({ session }) => session)).map(folderOf));
  // A subject's template across sessions is not a session that lacks everything.
  const outputs = all.filter(({ session }) => !withSessions.has(session));
  const sessions = groupBy(outputs, ({ session }) => session);
  const usual = [...groupBy(outputs, ({ kind }) => kind).values()]
    .filter((files) => 2 * unique(files.map(({ session }) => session)).length > sessions.size - 1)
    .map(([first]) => first);
  return sortedBy(sessions, ([name]) => name).map(([name, own]) => {
    const kinds = new Set(own.map(({ kind }) => kind));
    return { name, outputs: own, lacks: usual.filter(({ kind }) => !kinds.has(kind)) };
  });
}
