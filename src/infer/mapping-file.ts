import path from 'node:path';
import fs from 'fs-extra';
import { formatDraft, inlineYaml, type Draft } from './propose/draft.js';
import { appendUnder, withDraft, withGiven, withoutDraft } from './propose/edit-yaml.js';
import { includeLine, type FoundPackage } from './packages.js';
import { readInput, type StandIn } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import { MAPPING_VERSION } from '../mapping/schema.js';
import type { Mapping } from '../mapping/types.js';
import { lookUp } from '../support/collections.js';
import type { Readers } from '../support/readers.js';
import { replaceFile } from '../formats/bytes/replace-file.js';

export function newMappingText(include: readonly string[]): string {
  return `version: ${MAPPING_VERSION}\n${include.length > 0 ? `include: ${inlineYaml(include)}\n` : ''}`;
}

export function withPackages(text: string, packages: readonly FoundPackage[]): string {
  return packages.length > 0
    ? appendUnder(text, 'include', packages.map(includeLine), { before: 'rules' })
    : text;
}

interface MappingFileOptions {
  /** The mappings that apply after it. */
  others: readonly string[];
  /** Those that a new file includes. */
  builtIn?: readonly string[];
  /** Who may read it, given that its rules and comments name files of the archive. */
  readers?: Readers;
  standIn?: StandIn;
}

/** The lab's mapping file that `map` adds to. It is read anew for each change, in case the lab is editing it too. */
export class MappingFile {
  readonly file: string;

  constructor(
    file: string,
    private readonly options: MappingFileOptions,
  ) {
    this.file = path.resolve(file);
  }

  #text(): string {
    const text = fs.existsSync(this.file)
      ? readInput(this.file, { kind: 'mapping' }, (content) => content).content
      : '';
    return /^[^#\n]*\S/m.test(text) ? text : text + newMappingText(this.options.builtIn ?? []);
  }

  load(text = this.#text()): Mapping {
    return loadMapping([this.file, ...this.options.others], {
      standIn: this.options.standIn,
      unsaved: { file: this.file, builtIn: undefined, text },
    });
  }

  /** The file's text with one more rule, and with the rule's dataset if that is new. */
  textWith(draft: Draft, { datasets }: Mapping): string {
    const lines = formatDraft(draft);
    const text = appendUnder(withoutDraft(this.#text(), lines[0] ?? ''), 'rules', lines, { spaced: true });
    const dataset = 'dataset' in draft.fate ? draft.fate.dataset : undefined;
    if (dataset === undefined || lookUp(datasets, dataset)) return text;
    return appendUnder(
      text,
      'datasets',
      [`${inlineYaml(dataset)}:`, `  generatedBy: ${inlineYaml({ Name: dataset })}`],
      { before: 'rules' },
    );
  }

  include(packages: readonly FoundPackage[]): Promise<Mapping> {
    return this.save(withPackages(this.#text(), packages));
  }

  give(include: string, capture: string, value: string): Promise<Mapping> {
    return this.save(withGiven(this.#text(), include, { [capture]: value }));
  }

  /** Nothing is saved that does not load. */
  async save(text: string): Promise<Mapping> {
    const mapping = this.load(text);
    const hadCrlf = fs.existsSync(this.file) && (await fs.readFile(this.file)).includes('\r\n');
    await replaceFile(this.file, hadCrlf ? text.replaceAll('\n', '\r\n') : text, this.options.readers);
    return mapping;
  }

  async saveDraft(draft: Draft, reason: string, mapping: Mapping): Promise<void> {
    const dataset = 'dataset' in draft.fate ? draft.fate.dataset : undefined;
    const note =
      dataset !== undefined && !lookUp(mapping.datasets, dataset)
        ? ` It also needs "${dataset}: {}" under datasets.`
        : '';
    await this.save(withDraft(this.#text(), formatDraft(draft), reason + note));
  }
}
