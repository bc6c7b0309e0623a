import { gzipSync } from 'node:zlib';
import { formatJson } from '../../formats/text/json.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { textOf, type Fate } from '../../plan-file/operations.js';
import { mappedFiles } from '../../plan-file/summary.js';
import { printable } from '../../support/byte-names.js';
import { sortedBy } from '../../support/collections.js';
import { withoutExtension } from '../../support/paths.js';

/** One line of the page's search. `text` is the generated file, or the generated sidecar of a mapped one. */
export interface Row {
  source: string;
  target: string;
  fate: Fate | 'generated';
  rule: string;
  text: string;
}

/** Longer generated files are lists of every subject, or copies of mappings. */
const MOST_CHARACTERS = 20_000;

export function rowsOf(plan: Plan): Row[] {
  const texts = new Map<string, string>();
  for (const operation of plan.operations) {
    if (operation.op === 'sidecar')
      texts.set(operation.target, `Its own sidecar, with these fields set:\n${formatJson(operation.set)}`);
    if (operation.op !== 'write') continue;
    const text = textOf(operation);
    texts.set(
      operation.target,
      text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}\n… cut here` : text,
    );
  }
  const named = new Map(mappedFiles(plan).map(({ source, target }) => [source, target]));
  const rows = [...plan.operations].flatMap((operation): Row[] => {
    if (operation.op !== 'transfer' && operation.op !== 'leave') return [];
    const { source, fate, rule = '' } = operation;
    const target = operation.op === 'leave' ? '' : (named.get(source) ?? operation.target);
    return [
      {
        source,
        target,
        fate,
        rule,
        text: texts.get(`${withoutExtension(target)}.json`) ?? texts.get(target) ?? '',
      },
    ];
  });
  const listed = new Set(rows.flatMap(({ target }) => [target, `${withoutExtension(target)}.json`]));
  const others = plan.operations.flatMap((operation): Row[] =>
    operation.op === 'leave' || operation.op === 'transfer' || listed.has(operation.target)
      ? []
      : [
          {
            source: operation.source ?? '',
            target: operation.target,
            fate: 'generated',
            rule: '',
            text: texts.get(operation.target) ?? '',
          },
        ],
  );
  return [...sortedBy(rows, ({ fate }) => (fate === 'mapped' ? '' : fate)), ...others];
}

/** Columns, compressed: alike values then lie together, and 100,000 files take little room. */
export function packRows(rows: readonly Row[]): string {
  const names = (['source', 'target', 'fate', 'rule'] as const).map((key) =>
    rows.map((row) => printable(row[key])),
  );
  return gzipSync(JSON.stringify([...names, rows.map(({ text }) => text)])).toString('base64');
}
