import { pickEntities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import { formatPath, type BidsFile } from '../../bids/name.js';
import type { Captures } from '../../mapping/match-pattern.js';
import { factsFor, type Selectable } from '../../mapping/selector.js';
import type { Mapping, Naming, Rule, RuleMatch } from '../../mapping/types.js';
import { lookUp } from '../../support/collections.js';
import { baseName, joinPath } from '../../support/paths.js';
import type { Unit } from '../match/units.js';
import type { Ids } from './id-labels.js';

/** A unit that a rule gives a BIDS name. */
export interface Item extends Unit {
  match: RuleMatch;
  rule: Rule<Naming>;
  captures: Captures;
  /** The subject and session as the archive spells them. */
  ids: Ids;
  /** An image's extension is settled once its content is known. */
  name: BidsFile;
  /** The dataset's folder in the output; empty for the raw dataset. */
  dataset: string;
  /** A CIFTI series beside one of another density, whose sidecar would otherwise have the same name. */
  hasRivalDensity?: true;
}

/** What is kept of an item that is needed once every subject has been planned. It is plain data. */
export interface Trace extends Pick<Item, 'name' | 'dataset' | 'volumes' | 'hasRivalDensity'> {
  file: Pick<Item['file'], 'path'>;
  rule: Pick<Rule, 'name'>;
  part?: object | undefined;
}

export function traceOf({ file, rule, name, dataset, part, volumes, hasRivalDensity }: Item): Trace {
  return { file, rule: { name: rule.name }, name, dataset, part: part && {}, volumes, hasRivalDensity };
}

export function targetOf({ dataset, name, hasRivalDensity }: Trace, extension = name.extension): string {
  // BIDS has no BOLD sidecar with den; one without it applies to the CIFTI file by inheritance.
  const isDense = extension === '.json' && name.extension === '.dtseries.nii' && !hasRivalDensity;
  const entities = isDense
    ? pickEntities(
        name.entities,
        Object.keys(name.entities).filter((key) => key !== 'den'),
      )
    : name.entities;
  return joinPath(dataset, formatPath({ suffix: name.suffix, datatype: name.datatype, entities, extension }));
}

/** Where a rule stands, without the folders that differ from one machine to the next. */
export function portableLocation(location: string): string {
  return baseName(location.replaceAll('\\', '/'));
}

/** A capture as the archive spells it, or else a part of the new name. */
export function variableOf({ captures, name }: Item, variable: string): string | undefined {
  return (
    lookUp(captures, variable) ?? (variable === 'suffix' ? name.suffix : lookUp(name.entities, variable))
  );
}

export const selectable = ({ name, rule, file }: Trace): Selectable => ({
  name,
  ruleName: rule.name,
  path: file.path,
});

/** The sidecar fields that the lab's `metadata:` gives an item. */
export function statedFields(item: Item, facts: Mapping['metadata']): Metadata {
  return factsFor(facts, selectable(item)).reduce<Metadata>(
    (winning, { value }) => ({ ...value, ...winning }),
    {},
  );
}

export const sessionOf = ({ name: { entities } }: Trace): string =>
  `${entities.sub ?? ''}/${entities.ses ?? ''}`;
