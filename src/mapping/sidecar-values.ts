import { fieldProblem } from '../bids/fields/field-types.js';
import { isJsonObject, type Json } from '../bids/metadata.js';
import { refusal } from '../findings/finding.js';
import { didYouMean } from '../support/words.js';
import { validate } from './load/validate.js';
import type { KeyPath, YamlSource } from './load/yaml-source.js';
import { referenceSchema, type ReferenceInput } from './schema.js';
import { placeholdersIn } from './template.js';
import type { Reference, SidecarValue } from './types.js';

/** Fields whose values name other files. */
export const CITING_FIELDS = ['Sources', 'RawSources', 'IntendedFor', 'SpatialReference'];
const PICKS = ['file', 'files', 'previous', 'last'] as const;

export interface SidecarContext {
  locate: YamlSource['locate'];
  at: KeyPath;
  ruleIds: ReadonlySet<string>;
}

function compileReference(input: ReferenceInput, context: SidecarContext): Reference {
  const fail = (message: string): Error => refusal('bad-mapping', context.locate(context.at), message);
  if (input.itself && Object.keys(input).length === 1) return { itself: true };
  if (input.input && Object.keys(input).length === 1) return { input: true };
  const picks = PICKS.filter((pick) => input[pick]);
  const [pick] = picks;
  if (input.first && !pick && !input.where)
    return { first: input.first.map((each) => compileReference(each, context)) };
  if (!pick || picks.length > 1 || input.first)
    throw fail('A reference needs exactly one of file, files, previous, last and first.');
  const written = input[pick] ?? [];
  // A question mark is for a rule that only some of the including mappings have.
  const unknown = written.find((id) => !context.ruleIds.has(id) && !id.endsWith('?'));
  const rules = written.map((id) => (context.ruleIds.has(id) ? id : id.slice(0, -1)));
  if (unknown !== undefined)
    throw fail(`No rule has the id "${unknown}".${didYouMean(unknown, context.ruleIds)}`);
  return { pick, rules, where: input.where ?? {} };
}

function isReference(field: string, value: Json): boolean {
  if (!isJsonObject(value)) return false;
  const keys = Object.keys(value);
  return field === 'SpatialReference'
    ? !keys.every((key) => /^[A-Z]/.test(key))
    : CITING_FIELDS.includes(field);
}

export function compileReferences(value: Json, context: SidecarContext): Reference[] {
  return [value].flat().map((item, position) => {
    const at = Array.isArray(value) ? [...context.at, position] : context.at;
    return compileReference(
      validate(referenceSchema, { value: item, locate: context.locate }, { code: 'bad-mapping', at }),
      { ...context, at },
    );
  });
}

export function compileSidecarValue(field: string, value: Json, context: SidecarContext): SidecarValue {
  const { locate, at } = context;
  if ([value].flat().some((item) => isReference(field, item)))
    return { kind: 'references', references: compileReferences(value, context) };
  const only = isJsonObject(value) && Object.keys(value).length === 1 ? value : {};
  if (typeof only.since === 'string') return { kind: 'since', step: only.since };
  const literal = only.assume ?? value;
  const problem = fieldProblem(field, literal);
  if (problem) throw refusal('bad-mapping', locate(at), problem);
  return { kind: only.assume === undefined ? 'literal' : 'assume', value: literal };
}

function referencePlaceholders(reference: Reference): readonly string[] {
  if ('itself' in reference || 'input' in reference) return [];
  return 'first' in reference
    ? reference.first.flatMap(referencePlaceholders)
    : placeholdersIn(reference.where);
}

export function sidecarPlaceholders(value: SidecarValue): readonly string[] {
  if (value.kind === 'references') return value.references.flatMap(referencePlaceholders);
  return value.kind === 'since' ? ['step'] : placeholdersIn(value.value);
}
