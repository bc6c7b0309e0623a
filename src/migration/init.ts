import fs from 'fs-extra';
import { refusal } from '../findings/finding.js';
import { inlineYaml } from '../infer/propose/draft.js';
import { builtInNames } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import { DEFAULT_REPORT_FILE, LAB_MAPPING_FILE, SETTINGS_FILE } from '../plan-file/choices.js';
import { filesOf, formUnits, type Unit } from '../plan/match/units.js';
import { sum } from '../support/collections.js';
import { isWithin } from '../support/paths.js';
import type { WorkOptions } from '../support/work.js';
import { locateArchive, locateOutput, portablePath } from './locations.js';
import { viewArchive } from './make-plan.js';
import { newMappingText } from '../infer/mapping-file.js';
import { replaceFile } from '../formats/bytes/replace-file.js';
import { SETTINGS_VERSION } from './settings.js';

export interface Coverage {
  mapping: string;
  /** Files that a rule matches, and those of them that it gives a BIDS name. */
  matched: number;
  named: number;
}

export interface Fit {
  name: string;
  files: number;
  /** The built-in mapping that names most files, if any names one. */
  best: Coverage | undefined;
}

export interface Project {
  archive: string;
  out: string;
  include: string[];
  name: string;
  authors: string[];
  license: string | undefined;
}

export async function checkNotInitialised(): Promise<void> {
  for (const file of [SETTINGS_FILE, LAB_MAPPING_FILE]) {
    if (await fs.pathExists(file))
      throw refusal('already-initialised', file, 'It exists, and init does not replace it.');
  }
}

export async function findFit(archive: string, work: WorkOptions): Promise<Fit> {
  const { files, name } = await viewArchive({ archive }, [], work);
  const count = (units: Unit[]): number => sum(units, (unit) => filesOf(unit).length);
  const coverages = builtInNames('mapping').map((mapping) => {
    const matched = formUnits(files, loadMapping([mapping])).filter(({ match }) => match);
    return {
      mapping,
      matched: count(matched),
      named: count(matched.filter(({ match }) => match?.rule.action.kind === 'name')),
    };
  });
  return {
    name,
    files: files.length,
    best: coverages.filter(({ named }) => named > 0).sort((a, b) => b.named - a.named)[0],
  };
}

/** Writes migrate.yaml and the lab's mapping in the working folder. */
export async function writeProject({
  archive,
  out,
  include,
  name,
  authors,
  license,
}: Project): Promise<void> {
  const root = await locateArchive(archive);
  await locateOutput(out, root);
  const about = [
    `  Name: ${inlineYaml(name)}`,
    authors.length > 0 ? `  Authors: ${inlineYaml(authors)}` : '  # Authors: [First Author, Second Author]',
    license ? `  License: ${inlineYaml(license)}` : '  # License: CC0-1.0',
  ];
  const comment =
    "# The lab's own facts and rules. They come before those that it includes; `migrate map` adds to them.";
  await replaceFile(LAB_MAPPING_FILE, `${comment}\n${newMappingText(include)}about:\n${about.join('\n')}\n`);
  const settings = [
    '# The arguments of `migrate plan`. Paths are relative to this file.',
    `version: ${SETTINGS_VERSION}`,
    `archive: ${inlineYaml(await portablePath('.', archive))}`,
    `out: ${inlineYaml(await portablePath('.', out))}`,
    `mappings: [${LAB_MAPPING_FILE}]`,
    'mode: copy # or move, hardlink, symlink',
  ];
  await replaceFile(SETTINGS_FILE, `${settings.join('\n')}\n`);
  // Within the archive it would be one more file to account for.
  if (!isWithin(root, process.cwd()) && !(await fs.pathExists('.gitignore')))
    await replaceFile('.gitignore', `# It may show faces.\n${DEFAULT_REPORT_FILE}\n`);
}
