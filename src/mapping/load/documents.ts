import path from 'node:path';
import { refusal } from '../../findings/finding.js';
import { cached } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { BUILT_IN_MAPPINGS } from '../../support/package.js';
import { isWithin, shownPath } from '../../support/paths.js';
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
  /** It is, or is included by, the mapping of a package. */
  isPackage: boolean;
}

function parseMapping(text: string, name: string): Pick<MappingDocument, 'content' | 'locate'> {
  const source = parseYaml(text, name, 'bad-mapping');
  checkVersion(source, { code: 'bad-mapping', noun: 'mapping', supported: MAPPING_VERSION });
  return { content: validate(mappingSchema, source, { code: 'bad-mapping' }), locate: source.locate };
}

type Parsed = { input: InputFile; content: ReturnType<typeof parseMapping> };

/** A file may be included many times, and `map` loads the mapping anew for each rule that it tries. */
const builtIn = new Map<string, Parsed>();

/**
 * The named mappings and all that they include, in the order in which their rules are tried:
 * a lab's files before built-in ones, and every file before those that it includes.
 */
export function readDocuments(names: readonly string[], unsaved?: InputFile): MappingDocument[] {
  const lastFirst: MappingDocument[] = [];
  const [seen, own] = [new Set<string>(), new Map<string, Parsed>()];

  function visit(
    file: string,
    citedAt: string | undefined,
    chain: string[],
    { groups, isPackage: inPackage }: Pick<MappingDocument, 'groups' | 'isPackage'>,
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
        : cached(isWithin(BUILT_IN_MAPPINGS, file) ? builtIn : own, file, () =>
            readInput(file, { kind: 'mapping', citedAt }, parseMapping),
          );
    const isPackage = inPackage || parsed.content.layout?.package === true;
    for (const [position, { file: name, ...inner }] of [
      ...(parsed.content.include ?? []).entries(),
    ].reverse()) {
      const at = parsed.locate(['include', position]);
      visit(resolveInput(name, 'mapping', { from: path.dirname(file), citedAt: at }), at, [...chain, file], {
        groups: Object.values(inner).some(Boolean) ? [...groups, inner] : groups,
        isPackage,
      });
    }
    lastFirst.push({ input, ...parsed, groups, isPackage });
  }

  const ordered = [...names.filter((name) => !isBuiltInName(name)), ...names.filter(isBuiltInName)];
  for (const name of ordered.reverse())
    visit(resolveInput(name, 'mapping', { from: '.', citedAt: '--mapping' }), undefined, [], {
      groups: [],
      isPackage: false,
    });
  return lastFirst.reverse();
}
