import { SUFFIXES } from './check-name.js';
import { ENTITY_ORDER } from './entities.js';
import { ANY_EXTENSION, type FileRule } from './file-rules.js';

/** A suffix that released BIDS lacks. Its files lie beside their siblings, and .bidsignore hides them. */
export interface Declaration {
  description: string;
  /** The folder where the name and the rule suggest none. */
  datatype?: string | undefined;
}

export const DATATYPES = ['anat', 'func', 'dwi', 'fmap', 'perf', 'pet', 'beh'] as const;

const ENTITIES = ENTITY_ORDER.filter((key) => key !== 'tpl' && key !== 'cohort');

/** Nothing defines such a file but the mapping, so it may have any entity and extension. */
export function declaredRules(declarations: Readonly<Record<string, Declaration>>): FileRule[] {
  return Object.entries(declarations).flatMap(([suffix, { description, datatype: only }]) =>
    (only === undefined ? DATATYPES : [only]).map((datatype) => ({
      datatype,
      suffixes: [suffix],
      extensions: [ANY_EXTENSION],
      entities: ENTITIES,
      required: ['sub'],
      derivativeOnly: true,
      declared: description,
    })),
  );
}

/** Why a mapping may not declare the suffix. */
export function declarationProblem(suffix: string): string | undefined {
  if (!/^[\dA-Za-z]+$/.test(suffix)) return 'A suffix holds only letters and digits.';
  const taken = [...SUFFIXES, 'sessions'].find((known) => known.toLowerCase() === suffix.toLowerCase());
  return taken && `${taken} has a meaning already. Use it as it is, or choose another word.`;
}
