import path from 'node:path';
import { isJsonObject } from '../bids/metadata.js';
import { refusal } from '../findings/finding.js';
import { LIMITS } from '../support/limits.js';
import { isBuiltInName, readInput, resolveInput } from './input-files.js';
import { MAPPING_VERSION, mappingSchema, type MappingInput } from './schema.js';
import type { InputFile } from './types.js';
import { validate } from './validate.js';
import { parseYaml, type YamlSource } from './yaml-source.js';

export interface MappingDocument {
  input: InputFile;
  content: MappingInput;
  locate: YamlSource['locate'];
}

function parseMapping(text: string, name: string): Omit<MappingDocument, 'input'> {
  const source = parseYaml(text, name, 'bad-mapping');
  const version = isJsonObject(source.value) ? source.value.version : undefined;
  if (Number(version) > MAPPING_VERSION) {
    const message = `It is a mapping of version ${Number(version)}; this release reads version ${MAPPING_VERSION}.`;
    throw refusal('newer-format', source.locate(['version']), message);
  }
  if (Number(version) !== MAPPING_VERSION) {
    throw refusal(
      'bad-mapping',
      source.locate(['version']),
      `A mapping needs the line "version: ${MAPPING_VERSION}".`,
    );
  }
  return { content: validate(mappingSchema, source, { code: 'bad-mapping' }), locate: source.locate };
}

/**
 * The named mappings and all that they include, in the order in which their rules are tried:
 * a lab's files before built-in ones, and every file before those that it includes.
 */
export function readDocuments(names: readonly string[]): MappingDocument[] {
  const lastFirst: MappingDocument[] = [];
  const seen = new Set<string>();

  function visit(file: string, citedAt: string | undefined, chain: string[]): void {
    if (chain.includes(file))
      throw refusal('bad-mapping', citedAt ?? file, 'The file ends up including itself.');
    if (seen.has(file)) return;
    if (seen.add(file).size > LIMITS.mappingFiles) {
      throw refusal(
        'bad-mapping',
        citedAt ?? file,
        `A mapping may be made of ${LIMITS.mappingFiles} files at most.`,
      );
    }
    const { input, content: parsed } = readInput(file, { kind: 'mapping', citedAt }, parseMapping);
    for (const [position, name] of [...(parsed.content.include ?? []).entries()].reverse()) {
      const at = parsed.locate(['include', position]);
      visit(resolveInput(name, 'mapping', { from: path.dirname(file), citedAt: at }), at, [...chain, file]);
    }
    lastFirst.push({ input, ...parsed });
  }

  const ordered = [...names.filter((name) => !isBuiltInName(name)), ...names.filter(isBuiltInName)];
  for (const name of ordered.reverse())
    visit(resolveInput(name, 'mapping', { from: '.', citedAt: '--mapping' }), undefined, []);
  return lastFirst.reverse();
}
