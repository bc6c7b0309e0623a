import { DEFAULT_INSPECT_LEVEL } from '../plan-file/choices.js';
import { RECORD_FOLDER, STATE_FOLDER } from '../plan-file/operations.js';
import type { Plan } from '../plan-file/operation-list.js';
import type { Summary } from '../plan-file/summary.js';
import { printable } from '../support/byte-names.js';
import { baseName } from '../support/paths.js';
import { formatBytes, formatCount, listSome, plural } from '../support/words.js';
import { colorsFor, columns, print } from './terminal.js';

const MOST_DATASETS = 8;
const MOST_EXAMPLES = 4;
const MOST_PATTERNS = 5;

function fateTable({ counts, bytes, datasets, skipped, generated, converted }: Summary): string[] {
  const row = (name: string, files: number, size: number | undefined, note = ''): string[] => [
    name,
    formatCount(files),
    size === undefined ? '' : formatBytes(size),
    note,
  ];
  const hidden = datasets.length - MOST_DATASETS;
  return columns(
    [
      row('mapped', counts.mapped, bytes.mapped),
      ...datasets
        .slice(0, MOST_DATASETS)
        .map(({ path, files, bytes: size, draft }) =>
          row(
            `  ${path === '.' ? 'main dataset' : path}`,
            files,
            size,
            draft > 0 ? `${formatCount(draft)} declared, not valid BIDS (.bidsignore)` : '',
          ),
        ),
      ...(hidden > 0 ? [[`  and ${plural(hidden, 'more dataset')}`]] : []),
      row('kept', counts.kept, bytes.kept, 'as they are, under sourcedata/'),
      row(
        'skipped',
        counts.skipped,
        bytes.skipped,
        printable(
          listSome(
            skipped.map(({ rule, files }) => `${rule} ${formatCount(files)}`),
            3,
          ),
        ),
      ),
      row('unmatched', counts.unmatched, bytes.unmatched, counts.unmatched > 0 ? 'left in the archive' : ''),
      ...(converted > 0
        ? [row('converted', converted, undefined, 'made from mapped files, which go to sourcedata/')]
        : []),
      row('generated', generated, undefined, 'sidecars, tables and descriptions'),
      row('to write', counts.mapped + counts.kept + converted + generated, bytes.mapped + bytes.kept),
    ],
    'lrrl',
  );
}

/** Subject and session are the same on both sides, and would push the change off the screen. */
const shortName = (file: string): string =>
  printable(baseName(file)).replace(/^sub-[^_]+(_ses-[^_]+)?_/, '…');

export function showSummary(summary: Summary): void {
  const { bold } = colorsFor(process.stdout);
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
  if (summary.layouts?.length) print(`  Recognised: ${printable(summary.layouts.join('; '))}`);
  print(indented(fateTable(summary)));
  if (summary.withheld > 0)
    print(
      `${bold('Withheld')}: a false or private claim of ${plural(summary.withheld, 'file')}. The first warnings say which.`,
    );
  const examples = summary.datasets
    .filter(({ example }) => baseName(example.source) !== baseName(example.target))
    .slice(0, MOST_EXAMPLES)
    .map(({ example }) => `${shortName(example.source)} → ${shortName(example.target)}`);
  if (examples.length > 0) print([bold('For example'), ...indented(examples)]);
  const { unmatched, incomplete } = summary;
  const short = incomplete
    .toSorted((a, b) => b.lacks.length - a.lacks.length)
    .map(({ session, lacks }) => `${session} (${lacks.length})`);
  if (short.length > 0) print(`${bold('Lacking files that most others have')}: ${listSome(short, 2)}`);
  if (unmatched.length === 0) return;
  const patterns = unmatched
    .slice(0, MOST_PATTERNS)
    .map(({ files, pattern }) => [formatCount(files), printable(pattern)]);
  if (unmatched.length > MOST_PATTERNS)
    patterns.push(['', `and ${plural(unmatched.length - MOST_PATTERNS, 'more pattern')}`]);
  print([bold('Unmatched'), ...indented(columns(patterns, 'rl'))]);
}

/** A line for whoever may delete the archive next. */
export function leftInArchive({ operations }: Plan): string[] {
  const left = { unmatched: 0, skipped: 0 };
  for (const each of operations) if (each.op === 'leave') left[each.fate]++;
  const counts = Object.entries(left).flatMap(([fate, files]) =>
    files > 0 ? plural(files, `${fate} file`) : [],
  );
  return counts.length > 0 ? [`Only in the archive: ${counts.join(' and ')}, and any system files.`] : [];
}

/** What was tested against voxels, and what was not. */
export function describeChecks({ checked, unchecked = 0 }: Summary): string[] {
  if (!checked) return [];
  const { run, passedOver, scans, series } = checked;
  if (unchecked > 0)
    return [
      `This is a preview: it left ${plural(unchecked, 'image')} unread and ${plural(passedOver, 'test')} unmade, so it may name what is false or damaged. For a plan to apply: --inspect ${DEFAULT_INSPECT_LEVEL}.`,
    ];
  if (run + scans + series === 0) return [];
  const rest = series > 0 ? ` --inspect all reads ${formatCount(series)} series past the first volume.` : '';
  return [`Names against voxels: ${plural(run, 'test')} made, ${plural(scans, 'raw scan')} compared.${rest}`];
}

export const NOT_FOR_SHARING = `Not for sharing: sourcedata/ holds the originals, and ${RECORD_FOLDER}/ and ${STATE_FOLDER}/ the old IDs and paths, as in the manifest.`;
