import type { Archive } from '../../archive/archive.js';
import type { IddContent } from '../../archive/inspect.js';
import type { Entities } from '../../bids/entities.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import type { RuleMatch } from '../../mapping/match-rules.js';
import { escapePattern } from '../../mapping/pattern.js';
import { renderName } from '../../mapping/target-name.js';
import type { Naming, Rule, SidecarValue } from '../../mapping/types.js';
import { runTask, type WorkOptions } from '../../support/work.js';
import { entitiesIn, partsOf, statedIn, suffixIn, type Part } from '../../formats/idd/parts.js';
import type { Unit } from './units.js';

const maskRule = ({ name }: Rule): string => `${name}:mask`;

/** The rule that a person would have written for this part, had it been a file. */
function matchFor(match: RuleMatch, { role, entities, ending, content }: Part): RuleMatch {
  const rule = match.rule as Rule<Naming>;
  const reference: SidecarValue = {
    kind: 'references',
    references: [{ pick: 'file', rules: [maskRule(rule)], where: { desc: ['inclusion'] } }],
  };
  const own = role === 'data' ? rule.action.sidecar : {};
  const { SkullStripped, ...ofAnyData } = own;
  const sidecar = content.image
    ? {
        ...(entities.space && { SpatialReference: reference }),
        ...ofAnyData,
        ...(SkullStripped && { SkullStripped }),
      }
    : ofAnyData;
  const captureNames = Object.keys(entities);
  const action: Naming = {
    ...rule.action,
    to: ending,
    carried: captureNames,
    entities: {},
    datatype: undefined,
    sidecar,
  };
  const name = role === 'mask' ? maskRule(rule) : rule.name;
  return {
    ...match,
    ambiguity: undefined,
    captures: { ...match.captures, ...entities },
    rule: { ...rule, name, values: {}, captureNames, action },
  };
}

function open(unit: Unit, match: RuleMatch, idd: IddContent): Part[] | Problem {
  const { path } = unit.file;
  const { file, ids } = renderName(match.rule as Rule<Naming>, match.captures);
  const stated = statedIn(idd);
  const entities: Entities = { ...stated.entities, ...entitiesIn(path), ...file.entities, ...ids };
  const suffix = file.suffix || (suffixIn(path) ?? stated.suffix);
  const lacking = [
    !entities.sub && 'whose it is',
    !suffix && 'what it holds',
    suffix === 'bold' && !entities.task && 'its task',
  ].filter(Boolean);
  if (suffix && lacking.length === 0) return partsOf(idd, entities, suffix);
  const to = `sub-${entities.sub ?? '01'}_${idd.frames > 1 ? `task-${entities.task ?? 'rest'}_bold` : (suffix ?? (idd.volume ? 'T1map' : 'thickness'))}`;
  const dataset = (match.rule.action as Naming).dataset ?? 'raw';
  const example = `{ match: ${JSON.stringify(escapePattern(path))}, convert: idd, dataset: ${dataset}, to: ${to} }`;
  return {
    code: 'unknown-content',
    message: `Neither its path nor its metadata says ${lacking.join(' or ')}. A rule like this would: ${example}`,
  };
}

/** Puts, in the place of each Image Data Dictionary, one unit for each file that it holds. */
export async function openDictionaries(
  units: readonly Unit[],
  archive: Archive,
  work: WorkOptions,
): Promise<Unit[]> {
  const opened = new Map<Unit, Part[] | Problem>();
  const items = units.filter(
    ({ match, file }) =>
      match?.rule.action.kind === 'name' && match.rule.action.convert === 'idd' && !file.problem,
  );
  await runTask({ name: 'Opening', items }, work, async (unit) => {
    const inspection = await archive.inspect(unit.file.path, { read: 'idd' });
    try {
      if ('unavailable' in inspection || !inspection.idd || !unit.match)
        throw new FormatError('damage' in inspection ? inspection.damage : 'It cannot be read.');
      opened.set(unit, open(unit, unit.match, inspection.idd));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      opened.set(unit, { code: 'damaged-file', message: error.message });
    }
  });
  const seen = new Set<string>();
  const isNew = ({ entities, ending, digest }: Part): boolean => {
    const key = JSON.stringify([Object.entries(entities).sort(), ending, digest]);
    return digest === undefined || (!seen.has(key) && !!seen.add(key));
  };
  return units.flatMap((unit) => {
    const { match } = unit;
    const parts =
      opened.get(unit) ??
      (match?.rule.action.kind === 'name' && match.rule.action.convert === 'idd'
        ? unit.file.problem
        : undefined);
    if (!parts || !match) return [unit];
    return 'code' in parts
      ? [{ ...unit, problem: parts }]
      : parts.filter(isNew).map((part) => ({ ...unit, match: matchFor(match, part), part: part.content }));
  });
}
