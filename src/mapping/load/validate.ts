import { z } from 'zod';
import { isJsonObject } from '../../bids/metadata.js';
import type { Code } from '../../findings/catalogue.js';
import { finding, Refusal, refusal } from '../../findings/finding.js';
import { didYouMean } from '../../support/words.js';
import type { KeyPath, YamlSource } from './yaml-source.js';

interface Mistake {
  path: KeyPath;
  part: 'key' | 'value';
  message: string;
}

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'text',
  boolean: 'text',
  array: 'a list',
  object: 'key: value pairs',
  record: 'key: value pairs',
};

const isWrongKind = (issues: z.core.$ZodIssue[]): boolean =>
  issues.some(
    (issue) =>
      issue.path.length === 0 &&
      (issue.code === 'invalid_type' || (issue.code === 'invalid_union' && issue.errors.every(isWrongKind))),
  );

function expectedKinds(issue: z.core.$ZodIssue): string[] {
  if (issue.code === 'invalid_union') return issue.errors.flat().flatMap(expectedKinds);
  return issue.code === 'invalid_type' ? [KINDS[issue.expected] ?? issue.expected] : [];
}

function explain(issue: z.core.$ZodIssue, above: KeyPath): Mistake[] {
  const path = [...above, ...issue.path];
  const name = `"${path.findLast((step) => typeof step === 'string') ?? 'The file'}"`;
  const mistake = (message: string): Mistake[] => [{ path, part: 'value', message }];
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.message.split(' ');
      return issue.keys.map((key) => ({
        path: [...path, key],
        part: 'key',
        message: `Unknown key "${key}".${didYouMean(key, known) || ` The keys here are ${known.join(', ')}.`}`,
      }));
    }
    case 'invalid_value':
      return mistake(`${name} must be ${issue.values.join(' or ')}.`);
    case 'too_small':
      return mistake(`${name} is empty.`);
    case 'invalid_union':
    case 'invalid_type': {
      const nearest =
        issue.code === 'invalid_union' ? issue.errors.find((issues) => !isWrongKind(issues)) : undefined;
      if (nearest) return nearest.flatMap((inner) => explain(inner, path));
      return mistake(`${name} needs ${[...new Set(expectedKinds(issue))].join(' or ')}.`);
    }
    default:
      return mistake(issue.message);
  }
}

/** Checks the part of a YAML file at `at` against a schema, and refuses with the line of each mistake. */
export function validate<T extends z.ZodType>(
  schema: T,
  { value, locate }: YamlSource,
  { code, at = [] }: { code: Code; at?: KeyPath },
): z.output<T> {
  const result = schema.safeParse(value, {
    // The issue that zod returns has lost its schema, so the known keys travel in the message.
    error: ({ code: kind, inst }) =>
      kind === 'unrecognized_keys' && inst instanceof z.ZodObject
        ? Object.keys(inst.shape).join(' ')
        : undefined,
  });
  if (result.success) return result.data;
  const mistakes = result.error.issues.flatMap((issue) => explain(issue, at));
  throw new Refusal(mistakes.map(({ path, part, message }) => finding(code, locate(path, part), message)));
}

/** Comes before the schema: a newer file's unknown keys are not mistakes. */
export function checkVersion(
  { value, locate }: YamlSource,
  { code, noun, supported }: { code: Code; noun: string; supported: number },
): void {
  const version = Number(isJsonObject(value) ? value.version : undefined);
  const place = locate(['version']);
  if (version > supported)
    throw refusal(
      'newer-format',
      place,
      `It is a ${noun} of version ${version}; this release reads version ${supported}.`,
    );
  if (version !== supported) throw refusal(code, place, `A ${noun} needs the line "version: ${supported}".`);
}
