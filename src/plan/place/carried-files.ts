// A file that keeps its path has no proposal for the gate to judge, and must give no one away all the same.
import type { Archive } from '../../archive/archive.js';
import type { DoubtCode } from '../../findings/doubts.js';
import { finding, FormatError } from '../../findings/finding.js';
import { decodeText } from '../../formats/text/text.js';
import type { Mapping } from '../../mapping/types.js';
import { LIMITS } from '../../support/limits.js';
import { listSome } from '../../support/words.js';
import { pathSelector } from '../check/mapping-lines.js';
import type { Carried } from '../match/units.js';
import type { IdLabels } from '../name/id-labels.js';
import { cleanerFor } from './clean-text.js';
import type { Ledger } from './ledger.js';

interface Context {
  labels: IdLabels;
  archive: Archive;
  ledger: Ledger;
  confirmed: Mapping['confirmed'];
}

/** Whether the ID table renames the subject or session whose BIDS folder a file lies in. */
export function liesInRenamed(path: string, labels: IdLabels): boolean {
  if (labels.rows.length === 0) return false;
  const [, sub, ses] = /(?:^|\/)sub-([^/_.]+)(?:\/ses-([^/]+))?/.exec(path) ?? [];
  const renamed = labels.labels({ sub, ses });
  return sub !== undefined && (renamed.sub !== sub || renamed.ses !== ses);
}

const isConfirmed = (path: string, code: DoubtCode, { confirmed }: Context): boolean =>
  confirmed.some(({ selector, value }) => selector === path && value.includes(code));

function warn({ path, rule }: Carried, code: DoubtCode, text: string, { ledger }: Context): void {
  const accept = `To accept it: \`confirmed: { ${pathSelector(path)}: ${code} }\`.`;
  ledger.findings.push(finding(code, path, `${text} ${accept}`, rule));
}

async function holdsOldId(path: string, context: Context): Promise<boolean> {
  const replaced = context.labels.replacedIn({});
  if (!replaced || isConfirmed(path, 'holds-old-id', context)) return false;
  if (replaced.isIn(`/${path}`)) return true;
  if (cleanerFor(path)) return false;
  const inspection = await context.archive.inspect(path, { read: 'nothing', sought: replaced.replacements });
  return 'size' in inspection && inspection.soughtIn !== undefined;
}

async function checkFile(file: Carried, context: Context): Promise<void> {
  const { path } = file;
  const { labels, archive, ledger } = context;
  if (liesInRenamed(path, labels))
    throw new FormatError('It is carried over unchanged, and its path has an ID that the table renames.');
  if (await holdsOldId(path, context)) {
    ledger.keep(path);
    warn(
      file,
      'holds-old-id',
      'It holds an ID that the table replaces. It is kept under sourcedata/.',
      context,
    );
    return;
  }
  const clean = cleanerFor(path);
  if (!clean) return;
  const inspection = await archive.inspect(path, { read: 'bytes', limit: LIMITS.tableBytes });
  if (!('size' in inspection) || !inspection.bytes) return;
  const old = decodeText(inspection.bytes);
  const { text, personal } = clean(old, {
    path,
    labels,
    isConfirmed: isConfirmed(path, 'personal-field', context),
  });
  if (text === undefined) ledger.keep(path);
  else if (text !== old) ledger.rewrite(path, text);
  const outcome =
    text === undefined
      ? 'It is too irregular to be rewritten, so it is kept under sourcedata/.'
      : 'That is left out.';
  if (personal.length > 0)
    warn(file, 'personal-field', `It holds ${listSome(personal)}. ${outcome}`, context);
}

/** Rewrites or keeps each file that names a person. One that would give one person's data to another stops the plan. */
export async function checkCarried(files: Iterable<Carried>, context: Context): Promise<void> {
  const { ledger, labels } = context;
  for (const file of files) {
    if (/^(code|sourcedata)\//.test(file.path) || !ledger.isInPlace(file.path)) continue;
    await checkFile(file, context).catch((error: unknown) => {
      if (!(error instanceof FormatError)) throw error;
      if (labels.rows.length > 0)
        ledger.findings.push(finding('ids-not-followed', file.path, error.message, file.rule));
    });
  }
}
