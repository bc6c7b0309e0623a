import path from 'node:path';
import { refusal } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { shownPath } from '../../support/paths.js';
import { isBuiltInName, readInput, resolveInput } from './input-files.js';
import { MAPPING_VERSION, mappingSchema, type Include, type MappingInput } from '../schema.js';
import type { InputFile } from '../types.js';
import { checkVersion, validate } from './validate.js';
import { parseYaml, type YamlSource } from './yaml-source.js';

export interface MappingDocument {
  input: InputFile;
  content: MappingInput;
  locate: YamlSource['locate'];
  /** The groups that the including files have put its rules in, outermost first. */
  groups: Omit<Include, 'file'>[];
}

function parseMapping(text: string, name: string): Pick<MappingDocument, 'content' | 'locate'> {
  const source = parseYaml(text, name, 'bad-mapping');
  checkVersion(source, { code: 'bad-mapping', noun: 'mapping', supported: MAPPING_VERSION });
  return { content: validate(mappingSchema, source, { code: 'bad-mapping' }), locate: source.locate };
}

/**
 * The named mappings and all that they include, in the order in which their rules are tried:
 * a lab's files before built-in ones, and every file before those that it includes.
 */
export function readDocuments(names: readonly string[], unsaved?: InputFile): MappingDocument[] {
  const lastFirst: MappingDocument[] = [];
  const seen = new Set<string>();

  function visit(
    file: string,
    citedAt: string | undefined,
    chain: string[],
    groups: MappingDocument['groups'] = [],
  ): void {
    const key = file + JSON.stringify(groups);
    if (chain.includes(file))
      throw refusal('bad-mapping', citedAt ?? file, 'The file ends up including itself.');
    if (seen.has(key)) return;
    if (seen.add(key).size > LIMITS.mappingFiles) {
      throw refusal(
        'bad-mapping',
        citedAt ?? file,
        `A mapping may be made of ${LIMITS.mappingFiles} files at most.`,
      );
    }
    const { input, content: parsed } =
      file === unsaved?.file
        ? { input: unsaved, content: parseMapping(unsaved.text, shownPath(file)) }
        : readInput(file, { kind: 'mapping', citedAt }, parseMapping);
    for (const [position, { file: name, ...inner }] of [
      ...(parsed.content.include ?? []).entries(),
    ].reverse()) {
      const at = parsed.locate(['include', position]);
      visit(
        resolveInput(name, 'mapping', { from: path.dirname(file), citedAt: at }),
        at,
        [...chain, file],
        Object.values(inner).some(Boolean) ? [...groups, inner] : groups,
      );
    }
    lastFirst.push({ input, ...parsed, groups });
  }

  const ordered = [...names.filter((name) => !isBuiltInName(name)), ...names.filter(isBuiltInName)];
  for (const name of ordered.reverse())
    visit(resolveInput(name, 'mapping', { from: '.', citedAt: '--mapping' }), undefined, []);
  return lastFirst.reverse();
}
