import path from 'node:path';
import fs from 'fs-extra';
import type { FoundSheet } from '../../infer/find-sheets.js';
import { findFit, type Fit } from '../../infer/fit.js';
import { describePackages } from '../../infer/packages.js';
import { checkNotInitialised, writeProject } from '../../migration/init.js';
import { viewArchive } from '../../migration/make-plan.js';
import { LAB_MAPPING_FILE, SETTINGS_FILE } from '../../plan-file/choices.js';
import { printable } from '../../support/byte-names.js';
import { formatCount, listSome, plural } from '../../support/words.js';
import { EXIT, UsageError, type CommonOptions, type ExitCode } from '../context.js';
import { createPrompts, type Prompts } from '../prompts.js';
import { canPrompt, print, printJson } from '../terminal.js';
import { typedPath } from '../typed-path.js';

export interface InitOptions extends CommonOptions {
  out?: string;
  name?: string;
  author?: string[];
  license?: string;
  participants?: string;
}

const USUAL_OUT = 'bids';

function describeFit({ files, best, nested, packages }: Fit): string {
  const datasets = nested.map(({ folder, mapping }) => `${printable(folder)} (mapping ${mapping})`);
  if (nested.length > 0)
    return `The datasets lie one folder down: ${datasets.join(', ')}. Each is a migration of its own: run init on it, in a folder of its own.`;
  const found = packages.length > 0 ? describePackages(packages) : '';
  if (!best) return found || `No built-in mapping fits these ${plural(files, 'file')}.`;
  const share = Math.floor((100 * best.matched) / files);
  return `The built-in mapping ${best.mapping} has a rule for ${formatCount(best.matched)} of ${plural(files, 'file')} (${share}%), and a BIDS name for ${formatCount(best.named)}, by their paths alone.${found && `\n${found}`}`;
}

const describeSheet = ({ path: file, subjects, columns }: FoundSheet): string =>
  printable(`${file} (${listSome(columns, 4)} of ${plural(subjects, 'subject')})`);

/** Unasked, a table is taken only if it is the one that was found. */
async function chooseSheet(
  sheets: readonly FoundSheet[],
  prompts: Prompts | undefined,
): Promise<FoundSheet | undefined> {
  if (!prompts || sheets.length === 0) return sheets.length === 1 ? sheets[0] : undefined;
  const chosen = await prompts.select<FoundSheet | false>(
    'Join a table of who is who into participants.tsv?',
    [...sheets.map((sheet) => ({ name: describeSheet(sheet), value: sheet })), { name: 'No', value: false }],
  );
  return chosen || undefined;
}

/** Asks only for what the flags do not say, and only with `prompts`. */
async function initialise(
  given: string | undefined,
  options: InitOptions,
  prompts: Prompts | undefined,
): Promise<Fit & { participants: string | undefined }> {
  await checkNotInitialised();
  const check = (text: string): string | undefined =>
    fs.statSync(typedPath(text || '.'), { throwIfNoEntry: false })?.isDirectory()
      ? undefined
      : `There is no folder ${printable(typedPath(text))}.`;
  const typed =
    given === undefined
      ? await prompts?.text('The folder with the legacy layout:', { usual: '.', check })
      : undefined;
  const archive = given ?? (typed === undefined ? undefined : typedPath(typed || '.'));
  if (archive === undefined) throw new UsageError('init needs an archive.');
  const fit = await findFit((await viewArchive({ archive }, [], options)).archive);
  if (!options.json) print(describeFit(fit));
  const ask = async (message: string, usual?: string): Promise<string | undefined> =>
    (await prompts?.text(message, { usual })) || usual;
  const sheets = options.participants === undefined ? fit.sheets : [];
  const sheet = await chooseSheet(sheets, prompts);
  if (!prompts && !options.json && sheets.length > 0)
    print(
      sheet
        ? `${describeSheet(sheet)} is joined into participants.tsv; see participants: in ${SETTINGS_FILE}.`
        : `Each of these may say who is who: ${sheets.map(describeSheet).join('; ')}. Name one as participants: in ${SETTINGS_FILE}.`,
    );
  const participants = options.participants ?? (sheet && path.join(archive, sheet.path));
  await writeProject({
    archive,
    participants,
    include: fit.best ? [fit.best.mapping] : [],
    packages: fit.packages,
    out: options.out ?? typedPath((await ask('The folder for the BIDS dataset:', USUAL_OUT)) ?? USUAL_OUT),
    name: options.name ?? (await ask("The dataset's name:", fit.name)) ?? fit.name,
    authors:
      options.author ??
      (await ask('Its authors, separated by semicolons (or empty):'))
        ?.split(';')
        .map((name) => name.trim())
        .filter(Boolean) ??
      [],
    license: options.license ?? (await ask('Its licence, such as CC0-1.0 or CC-BY-4.0 (or empty):')),
  });
  return { ...fit, participants };
}

export async function run(archive: string | undefined, options: InitOptions): Promise<ExitCode> {
  const asks = canPrompt() && !options.yes && !options.json;
  const { files, best, nested, packages, participants } = await initialise(
    archive,
    options,
    asks ? await createPrompts(options) : undefined,
  );
  if (options.json)
    printJson({
      files,
      mapping: best?.mapping ?? null,
      matched: best?.matched ?? 0,
      named: best?.named ?? 0,
      ...(packages.length > 0 && { packages }),
      ...(nested.length > 0 && { nested }),
      participants,
    });
  else
    print([
      `Wrote ${SETTINGS_FILE} and ${LAB_MAPPING_FILE}; keep them in git.`,
      `Next: migrate ${best?.matched === files ? 'plan' : 'map'}`,
    ]);
  return EXIT.done;
}
