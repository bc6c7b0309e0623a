import { formatName, parseName, type BidsName } from '../bids/name.js';
import { groupBy, sortedBy, unique } from '../support/collections.js';
import { baseName } from '../support/paths.js';

/** A planned data file of one session. */
export interface Output {
  target: string;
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

export function outputOf(target: string): Output | undefined {
  const name = /^(derivatives\/[^/]+\/)?sub-/.test(target) ? parseName(baseName(target)) : undefined;
  if (!name || /^\.(json|tsv|bval|bvec)$/.test(name.extension)) return undefined;
  const { sub, ses } = name.entities;
  const entities = Object.fromEntries(
    Object.entries(name.entities).filter(([key]) => !['sub', 'ses', 'run'].includes(key)),
  );
  const dataset = datasetOf(target);
  const shared = formatName({ ...name, entities, extension: name.extension.replace(/^\.nii(\.gz)?$/, '') });
  return {
    target,
    name,
    dataset,
    session: `sub-${sub ?? ''}${ses === undefined ? '' : `/ses-${ses}`}`,
    kind: dataset === '.' ? shared : `${baseName(dataset)}: ${shared}`,
  };
}

export function sessionsOf(targets: readonly string[]): Session[] {
  const all = targets.flatMap((target) => outputOf(target) ?? []);
  const withSessions = new Set(all.flatMap(({ name: { entities } }) => (entities.ses ? [entities.sub] : [])));
  // A subject's template across sessions is not a session that lacks everything.
  const outputs = all.filter(({ name: { entities } }) => entities.ses ?? !withSessions.has(entities.sub));
  const sessions = groupBy(outputs, ({ session }) => session);
  const usual = [...groupBy(outputs, ({ kind }) => kind).values()]
    .filter((files) => 2 * unique(files.map(({ session }) => session)).length > sessions.size - 1)
    .map(([first]) => first);
  return sortedBy(sessions, ([name]) => name).map(([name, own]) => {
    const kinds = new Set(own.map(({ kind }) => kind));
    return { name, outputs: own, lacks: usual.filter(({ kind }) => !kinds.has(kind)) };
  });
}
