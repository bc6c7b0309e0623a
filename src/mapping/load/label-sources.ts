import path from 'node:path';
import { refusal } from '../../findings/finding.js';
import { parseLabelTable, type LabelTable } from '../../formats/tables/labels/label-table.js';
import { cached } from '../../support/collections.js';
import type { MappingDocument } from './documents.js';
import { readTableInput, resolveInput, type StandIn } from './input-files.js';
import type { LabelSourceInput } from '../schema.js';
import type { InputFile, LabelSource } from '../types.js';
import type { KeyPath } from './yaml-source.js';

/** Reads each label table once, and remembers the files for the plan's record. */
export class TableShelf {
  readonly inputs: InputFile[] = [];
  readonly #tables = new Map<string, LabelTable>();

  constructor(private readonly standIn?: StandIn) {}

  load(name: string, cited: { from: string; citedAt: string }): LabelTable {
    const file = resolveInput(name, 'table', cited);
    return cached(this.#tables, file, () => {
      const { input, content } = readTableInput(file, parseLabelTable, { ...cited, standIn: this.standIn });
      this.inputs.push(input);
      return content;
    });
  }

  compile(sources: LabelSourceInput[], { input, locate }: MappingDocument, at: KeyPath): LabelSource[] {
    return sources.map(({ table, file, names, default: usual, offset = '0', prefix = '' }, position) => {
      const citedAt = locate([...at, position]);
      if ([table, file, names, usual].filter(Boolean).length !== 1) {
        throw refusal(
          'bad-mapping',
          citedAt,
          'A source of labels needs exactly one of table, file, names and default.',
        );
      }
      if (!/^-?\d+$/.test(offset) || (!file && (offset !== '0' || prefix))) {
        throw refusal('bad-mapping', citedAt, 'offset (a whole number) and prefix go with file.');
      }
      if (file) return { file, offset: Number(offset), prefix };
      const name = table ?? usual;
      if (name)
        return { table: this.load(name, { from: path.dirname(input.file), citedAt }), isDefault: !table };
      const entries = Object.entries(names ?? {});
      const odd = entries.find(([index, name]) => !/^-?\d+$/.test(index) || !name.trim());
      if (odd)
        throw refusal('bad-mapping', citedAt, `"${odd.join(': ')}" must be a whole number and its name.`);
      return { table: new Map(entries.map(([index, name]) => [Number(index), { name }])) };
    });
  }
}
