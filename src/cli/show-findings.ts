import { CATALOGUE, type Severity } from '../findings/catalogue.js';
import type { Finding } from '../findings/finding.js';
import { printable } from '../support/byte-names.js';
import { groupBy, unique } from '../support/collections.js';
import { baseName } from '../support/paths.js';
import { formatCount, listSome } from '../support/words.js';
import { colorsFor, print } from './terminal.js';

const ORDER: Severity[] = ['error', 'warning', 'note'];
const COLOR = { error: 'red', warning: 'yellow', note: 'cyan' } as const;

/**
 * Prints findings to stderr, one entry for each code. An entry shows the first finding of each
 * rule, `examples` of them at most, so that 5,000 alike take no more room than two.
 */
export function showFindings(findings: readonly Finding[], examples = Infinity): void {
  const colors = colorsFor(process.stderr);
  const groups = [...groupBy(findings, ({ code }) => code).values()];
  groups.sort(([a], [b]) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));
  for (const group of groups) {
    const [{ code, severity }] = group;
    const rules = unique(group.flatMap(({ rule }) => rule ?? []));
    const firstOfEach = [...groupBy(group, ({ rule }) => rule).values()].map(([first]) => first);
    const most =
      severity === 'error' ? examples * 3 : severity === 'note' && examples < Infinity ? 1 : examples;
    const shown = most === Infinity ? group : unique([...firstOfEach, ...group]).slice(0, most);
    const count = group.length > 1 ? ` ×${formatCount(group.length)}` : '';
    const byRule =
      rules.length > 0
        ? ` (${rules.length > 1 ? 'rules' : 'rule'} ${printable(listSome(rules.map(baseName), 3))})`
        : '';
    print(
      [
        colors[COLOR[severity]](`${severity} ${colors.bold(code)}`) + count + byRule,
        ...shown.map(({ path, message }) => `  ${colors.dim(`${printable(path)}:`)} ${printable(message)}`),
        `  → ${CATALOGUE[code].remedy}`,
      ],
      process.stderr,
    );
  }
}
