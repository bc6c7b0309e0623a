import type { Archive } from '../archive/archive.js';
import { CATALOGUE } from '../findings/catalogue.js';
import type { Problem } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import { passGate } from '../plan/check/gate.js';
import { Citations } from '../plan/describe/citations.js';
import { describeItems, type Described } from '../plan/describe/describe.js';
import type { Proposal } from '../plan/describe/propose.js';
import type { Unit } from '../plan/match/units.js';
import type { IdLabels } from '../plan/name/id-labels.js';
import { targetOf } from '../plan/name/item.js';
import { nameUnits, namingFindings } from '../plan/name/name-units.js';
import { identity } from '../plan/place/collisions.js';
import { LabelNames } from '../plan/read/label-names.js';
import { surveyUnits } from '../plan/read/survey.js';
import { compareText, spread } from '../support/collections.js';

export interface Rename {
  source: string;
  target: string;
}

/** What a plan would make of some units, found without planning the whole archive. */
export interface Trial {
  renames: Rename[];
  /** Two sources for one name, or two IDs for one label. */
  collisions: string[];
  /** Why files would be kept after all. Only `sampled` of them were read. */
  problems: (Problem & { source: string })[];
  sampled: number;
}

export interface TrialContext {
  archive: Archive;
  mapping: Mapping;
  ids: IdLabels;
  /** The source of each name that is in use, by the name's `identity`. */
  taken: ReadonlyMap<string, string>;
}

const SAMPLE = 6;

export async function tryUnits(
  units: Unit[],
  { archive, mapping, ids, taken }: TrialContext,
): Promise<Trial> {
  const { items, unnamed } = nameUnits(units, mapping, ids);
  const renames = [...items.values()].map((item) => ({ source: item.file.path, target: targetOf(item) }));
  const collisions = namingFindings([...items.values()], mapping, ids)
    .filter(({ code }) => code.endsWith('collision'))
    .map(({ code, message }) => `${message} ${CATALOGUE[code].remedy}`);
  const own = new Map<string, string>();
  for (const { source, target } of renames) {
    const other = taken.get(identity(target)) ?? own.get(identity(target));
    if (other !== undefined) collisions.push(`${source} and ${other} would both become ${target}.`);
    own.set(identity(target), source);
  }
  const sample = spread([...items.keys()], SAMPLE);
  const facts = mapping.metadata;
  const labelNames = new LabelNames({ ...archive, has: () => false }, [], ids);
  const survey = await surveyUnits(sample, {
    archive,
    facts,
    ids,
    items,
    labelNames,
    level: 'labels',
  });
  const described = describeItems([...items.values()], survey, { facts, ids });
  const open = [...described.values()].filter((each) => 'candidate' in each);
  const citations = new Citations(archive.files);
  for (const { item, candidate } of open) citations.settle(item, candidate.target);
  const verdicts = new Map<Unit, Described | Proposal | Problem>([
    ...described,
    ...passGate(open, { citations, confirmed: mapping.confirmed }),
  ]);
  const problems = [...unnamed, ...verdicts].flatMap(([{ file }, verdict]) =>
    'code' in verdict ? [{ ...verdict, source: file.path }] : [],
  );
  return {
    renames,
    collisions,
    problems: problems.sort((a, b) => compareText(a.source, b.source)),
    sampled: sample.length + unnamed.size,
  };
}
