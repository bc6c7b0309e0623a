import { refusal } from '../../findings/finding.js';
import type { MapSession } from '../../infer/map-session.js';
import { mapUnattended } from '../../infer/map-unattended.js';
import { MappingFile } from '../../infer/mapping-file.js';
import { describePackages } from '../../infer/packages.js';
import { isBuiltInName } from '../../mapping/load/input-files.js';
import { openMapSession } from '../../migration/init.js';
import type { ArchiveRequest } from '../../migration/make-plan.js';
import { readSettings } from '../../migration/settings.js';
import { printable } from '../../support/byte-names.js';
import { shownPath } from '../../support/paths.js';
import { formatCount, plural, shellWord } from '../../support/words.js';
import { EXIT, UsageError, type CommonOptions, type ExitCode } from '../context.js';
import { describeFate, interview } from '../map/interview.js';
import { standInFor } from '../../migration/inputs.js';
import { readersOfArchive } from '../../migration/readers.js';
import { createPrompts, type Prompts } from '../prompts.js';
import { gatherRequest, type RequestOptions } from '../request.js';
import { canPrompt, columns, print, printJson } from '../terminal.js';

/** A new mapping file includes the built-in mappings that are named beside it. */
export async function openSession(
  request: ArchiveRequest,
  file: string,
  options: CommonOptions,
): Promise<MapSession> {
  const others = (request.mappings ?? []).filter((name) => name !== file);
  const readers = await readersOfArchive(request.archive, file);
  return openMapSession(
    request,
    new MappingFile(file, {
      others,
      builtIn: others.filter(isBuiltInName),
      readers,
      standIn: standInFor(request),
    }),
    options,
  );
}

/** Resolves to the number of rules that were saved. */
export async function mapInteractively(session: MapSession, file: string, prompts: Prompts): Promise<number> {
  if (session.groups.length > 0)
    prompts.say([
      `${plural(session.count(), 'unmatched file')} in ${plural(session.groups.length, 'pattern')}. Each answer is saved at once; Ctrl-C loses nothing.`,
    ]);
  const saved = await interview(session, file, prompts);
  print(
    `Saved ${plural(saved, 'rule')} in ${shownPath(file)}, after ${plural(prompts.count(), 'question')}.`,
  );
  return saved;
}

async function withoutAsking(session: MapSession, file: string, options: CommonOptions): Promise<void> {
  const answers = await mapUnattended(session, options.signal);
  const patterns = answers.map(({ question: { draft }, files, doubts }) => ({
    pattern: draft.match,
    files,
    proposal: describeFate(draft.fate),
    saved: doubts.length === 0,
    doubts,
  }));
  if (options.json) {
    printJson({
      mappingFile: file,
      packages: session.packages,
      patterns,
      counts: { unmatched: session.count() },
    });
    return;
  }
  const rows = patterns.flatMap(({ pattern, files, proposal, saved, doubts }) => [
    [saved ? 'rule' : 'draft', formatCount(files), printable(pattern)],
    ['', '', `  → ${proposal}${saved ? '' : `? ${doubts.join('; ')}`}`],
  ]);
  const drafts = patterns.filter(({ saved }) => !saved).length;
  print([
    ...columns(rows, 'lrl'),
    `Saved ${plural(patterns.length - drafts, 'rule')} and ${plural(drafts, 'commented draft')} in ${shownPath(file)}.`,
  ]);
}

export async function run(
  given: string | undefined,
  options: CommonOptions & RequestOptions,
): Promise<ExitCode> {
  const { archive, mappings = [], ...rest } = gatherRequest(given, options);
  const file = mappings.find((name) => !isBuiltInName(name));
  if (archive === undefined || file === undefined)
    throw new UsageError('map needs an archive and --mapping FILE, or the migrate.yaml that init writes.');
  if (options.json && !options.yes) throw new UsageError('--json goes with --yes.');
  if (!options.yes && !canPrompt())
    throw refusal(
      'needs-confirmation',
      file,
      'There is no terminal to ask on; --yes takes the confident proposals.',
    );
  const session = await openSession({ ...rest, archive, mappings }, file, options);
  if (session.packages.length > 0 && !options.json) print(describePackages(session.packages));
  if (options.yes) await withoutAsking(session, file, options);
  else if (session.groups.length + (await session.openFacts()).length > 0)
    await mapInteractively(session, file, await createPrompts(options));
  const left = session.count();
  const flags = mappings.map((name) => ` --mapping ${shellWord(name)}`).join('');
  const next = `migrate plan${readSettings() && !options.mapping ? '' : ` ${shellWord(archive)}${flags} --out ${shellWord(rest.out ?? 'bids')}`}`;
  if (!options.json)
    print(
      left > 0
        ? [
            `Still unmatched: ${plural(left, 'file')}.${options.yes ? ' Run map without --yes, or edit the drafts.' : ''}`,
            `Next: ${next}`,
          ]
        : `Every file has a rule. Next: ${next}`,
    );
  return EXIT.done;
}
