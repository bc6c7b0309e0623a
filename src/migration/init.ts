import fs from 'fs-extra';
import { refusal } from '../findings/finding.js';
import { replaceFile } from '../formats/bytes/replace-file.js';
import { MapSession } from '../infer/map-session.js';
import { newMappingText, withPackages, type MappingFile } from '../infer/mapping-file.js';
import type { FoundPackage } from '../infer/packages.js';
import { inlineYaml } from '../infer/propose/draft.js';
import { DEFAULT_REPORT_FILE, LAB_MAPPING_FILE, SETTINGS_FILE } from '../plan-file/choices.js';
import { ArchiveMatcher } from '../plan/match/read-evidence.js';
import { readSelfDescription } from '../plan/match/self-description.js';
import { IdLabels } from '../plan/name/id-labels.js';
import { isWithin } from '../support/paths.js';
import type { WorkOptions } from '../support/work.js';
import { loadIds, loadSheet } from './inputs.js';
import { locateArchive, locateOutput, portablePath } from './locations.js';
import { viewArchive, type ArchiveRequest } from './make-plan.js';
import { readersOfArchive } from './readers.js';
import { SETTINGS_VERSION } from './settings.js';

export interface Project {
  archive: string;
  out: string;
  include: string[];
  packages: readonly FoundPackage[];
  name: string;
  authors: string[];
  license: string | undefined;
  participants: string | undefined;
}

export async function checkNotInitialised(): Promise<void> {
  for (const file of [SETTINGS_FILE, LAB_MAPPING_FILE]) {
    if (await fs.pathExists(file))
      throw refusal('already-initialised', file, 'It exists, and init does not replace it.');
  }
}

export async function openMapSession(
  request: ArchiveRequest,
  file: MappingFile,
  work: WorkOptions = {},
): Promise<MapSession> {
  const mapping = file.load();
  const ids = loadIds(request);
  const { archive } = await viewArchive(request, [...mapping.inputs, ...(ids ? [ids.input] : [])], work);
  const matcher = new ArchiveMatcher(archive, await readSelfDescription(archive), work);
  return MapSession.open({ file, mapping, archive, matcher, ids: ids?.content ?? new IdLabels() });
}

/** Writes migrate.yaml and the lab's mapping in the working folder. */
export async function writeProject({
  archive,
  out,
  include,
  packages,
  name,
  authors,
  license,
  participants,
}: Project): Promise<void> {
  const root = await locateArchive(archive);
  await locateOutput(out, root);
  if (participants !== undefined) loadSheet(participants);
  const about = [
    `  Name: ${inlineYaml(name)}`,
    authors.length > 0 ? `  Authors: ${inlineYaml(authors)}` : '  # Authors: [First Author, Second Author]',
    license ? `  License: ${inlineYaml(license)}` : '  # License: CC0-1.0',
  ];
  const comment =
    "# The lab's own facts and rules. They come before those that it includes; `migrate map` adds to them.";
  const readers = await readersOfArchive(root, SETTINGS_FILE);
  await replaceFile(
    LAB_MAPPING_FILE,
    `${comment}\n${withPackages(newMappingText(include), packages)}about:\n${about.join('\n')}\n`,
    readers,
  );
  const settings = [
    '# The arguments of `migrate plan`. Paths are relative to this file.',
    `version: ${SETTINGS_VERSION}`,
    `archive: ${inlineYaml(await portablePath('.', archive))}`,
    `out: ${inlineYaml(await portablePath('.', out))}`,
    `mappings: [${LAB_MAPPING_FILE}]`,
    ...(participants === undefined
      ? []
      : [`participants: ${inlineYaml(await portablePath('.', participants))}`]),
    'mode: copy # or move, hardlink, symlink',
  ];
  await replaceFile(SETTINGS_FILE, `${settings.join('\n')}\n`, readers);
  // Within the archive it would be one more file to account for.
  if (!isWithin(root, process.cwd()) && !(await fs.pathExists('.gitignore')))
    await replaceFile('.gitignore', `# It may show faces.\n${DEFAULT_REPORT_FILE}\n`);
}
