import { CATALOGUE } from '../findings/catalogue.js';
import type { Severity } from '../findings/entry.js';
import type { Finding } from '../findings/finding.js';
import { printable } from '../support/byte-names.js';
import { groupBy, unique } from '../support/collections.js';
import { baseName } from '../support/paths.js';
import { formatCount, listSome } from '../support/words.js';
import { colorsFor, print } from './terminal.js';

type Group = [Finding, ...Finding[]];

const ORDER: Severity[] = ['error', 'warning', 'note'];
const COLOR = { error: 'red', warning: 'yellow', note: 'cyan' } as const;
/** How many lines an entry has in a summary, and where each file is of interest. */
const SUMMARY_LINES = { error: 3, warning: 2, note: 1 };
const LIST_LINES = 20;

const EFFECTS = ['withheld', 'kept', 'unusual'];

/** A false claim is worse than a file that is only kept, and that is worse than the rest. */
function gravity([{ code, severity }]: Group): number {
  return EFFECTS.length * ORDER.indexOf(severity) + EFFECTS.indexOf(CATALOGUE[code].effect ?? 'unusual');
}

/** A message without what differs from file to file: names of files, quoted values and numbers. */
const causeOf = ({ message }: Finding): string =>
  message.replace(/`[^`]*`|"[^"]*"|\S*[/_]\S*|\S+\.\w\S*|[\d.,]*\d/g, '');

function entryLines(group: Group, detail: Detail): string[] {
  const [{ dim }, [{ severity }]] = [colorsFor(process.stderr), group];
  const alike: Group[] =
    detail === 'summary' || (detail === 'list' && group.length > LIST_LINES)
      ? [...groupBy(group, causeOf).values()].sort((a, b) => b.length - a.length)
      : group.map((each) => [each]);
  const shown = alike.slice(0, { summary: SUMMARY_LINES[severity], list: LIST_LINES, all: Infinity }[detail]);
  const hidden = group.length - shown.flat().length;
  return [
    ...shown.map(({ 0: { path, message }, length }) => {
      const others =
        length > 1 && (length < group.length || detail === 'list')
          ? ` and ${formatCount(length - 1)} alike`
          : '';
      return `  ${dim(`${printable(path)}${others}:`)} ${printable(message)}`;
    }),
    ...(hidden > 0
      ? [dim(`  and ${formatCount(hidden)} more, which --${detail === 'list' ? 'json' : 'verbose'} lists`)]
      : []),
  ];
}

/** A summary has one line for each cause, a list one for each file while they are few. */
export type Detail = 'summary' | 'list' | 'all';

/** Prints findings to stderr, the worst first: one entry for each code, so that 5,000 alike take little room. */
export function showFindings(findings: readonly Finding[], detail: Detail = 'list'): void {
  const colors = colorsFor(process.stderr);
  const groups = [...groupBy(findings, ({ code }) => code).values()];
  for (const group of groups.sort((a, b) => gravity(a) - gravity(b) || b.length - a.length)) {
    const [{ code, severity }] = group;
    const rules = unique(group.flatMap(({ rule }) => rule ?? []));
    const count = group.length > 1 ? ` ×${formatCount(group.length)}` : '';
    const byRule =
      rules.length > 0
        ? ` (${rules.length > 1 ? 'rules' : 'rule'} ${printable(listSome(rules.map(baseName), 3))})`
        : '';
    print(
      [
        colors[COLOR[severity]](`${severity} ${colors.bold(code)}`) + count + byRule,
        ...entryLines(group, detail),
        `  → ${CATALOGUE[code].remedy}`,
      ],
      process.stderr,
    );
  }
}
