import type { Archive } from '../../archive/archive.js';
import type { Readable } from '../../archive/inspect.js';
import type { Problem } from '../../findings/finding.js';
import { MASK_DESC, type Part } from '../../formats/format.js';
import { isContainer } from '../../formats/list.js';
import { escapePattern } from '../../mapping/pattern.js';
import { renderName } from '../../mapping/target-name.js';
import type { Naming, Rule, SidecarValue, RuleMatch } from '../../mapping/types.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import type { Unit } from './units.js';

type Container = Unit & { match: RuleMatch & { rule: Rule<Naming> } };

const maskRule = ({ name }: Rule): string => `${name}:mask`;

/** The rule that a person would have written for this part, had it been a file. */
function matchFor(match: RuleMatch, { role, entities, ending, content }: Part): RuleMatch {
  const rule = match.rule as Rule<Naming>;
  const reference: SidecarValue = {
    kind: 'references',
    references: [{ pick: 'file', rules: [maskRule(rule)], where: { desc: [MASK_DESC] } }],
  };
  const own = role === 'data' ? rule.action.sidecar : {};
  const { SkullStripped, ...ofAnyData } = own;
  const sidecar = content.header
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

async function open(
  { file: { path: source, problem }, match }: Container,
  archive: Archive,
): Promise<Part[] | Problem> {
  if (problem) return problem;
  const { convert, dataset = 'raw' } = match.rule.action;
  const { file, ids } = renderName(match.rule, match.captures);
  const name = { ...file, entities: { ...file.entities, ...ids } };
  const inspection = await archive.inspect(source, { read: 'header', source, name, convert });
  const { content: { parts } = {}, damage = 'It cannot be read.' }: Partial<Readable> =
    'size' in inspection ? inspection : {};
  if (!parts) return { code: 'damaged-file', message: damage };
  if (Array.isArray(parts)) return parts;
  const example = `{ match: ${JSON.stringify(escapePattern(source))}, convert: ${convert ?? ''}, dataset: ${dataset}, to: ${parts.example} }`;
  return {
    code: 'unknown-content',
    message: `Neither its path nor its metadata says ${parts.lacks}. A rule like this would: ${example}`,
  };
}

export class Containers {
  /** The parts that several containers may hold alike, such as their mask. */
  readonly #seen = new Set<string>();

  constructor(private readonly archive: Archive) {}

  #isNew({ entities, ending, digest }: Part): boolean {
    const key = JSON.stringify([Object.entries(entities).sort(), ending, digest]);
    return digest === undefined || (!this.#seen.has(key) && !!this.#seen.add(key));
  }

  /** Puts, in the place of each container, one unit for each file that it holds. */
  async open(units: readonly Unit[], work: WorkOptions): Promise<Unit[]> {
    const opened = new Map<Unit, Part[] | Problem>();
    const containers = units.filter(
      (unit): unit is Container =>
        unit.match?.rule.action.kind === 'name' && isContainer(unit.match.rule.action.convert),
    );
    await forEach(containers, work, async (unit) => void opened.set(unit, await open(unit, this.archive)));
    return units.flatMap((unit) => {
      const [{ match }, parts] = [unit, opened.get(unit)];
      if (!parts || !match) return [unit];
      if ('code' in parts) return [{ ...unit, problem: parts }];
      return parts
        .filter((part) => this.#isNew(part))
        .map((part) => ({ ...unit, match: matchFor(match, part), part: part.content }));
    });
  }
}
