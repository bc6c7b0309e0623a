import { isSegmentation, rulesForSuffix } from '../../bids/check-name.js';
import { cleanLabel, isEntity } from '../../bids/entities.js';
import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import type { Captures } from '../../mapping/match-pattern.js';
import { groupBy, unique } from '../../support/collections.js';
import { extensionOf } from '../../support/paths.js';
import { isGroup } from '../group/shapes.js';
import { isDescriptive, meaningOf, wordsIn, type WordClass } from '../group/vocabulary.js';
import { Clues, STRUCTURES, type VoxelKind } from './clues.js';
import { seriesCapture, volumeCaptures, type Converted } from './converter-marks.js';
import type { DraftFate, DraftName } from './draft.js';

export interface Evidence {
  pattern: string;
  /** One for each file. */
  captures: readonly Captures[];
  voxels: VoxelKind | undefined;
  /** Gradient files: the images' own, or the names of those that lie beside them. */
  gradients: 'own' | DraftName['gradients'];
  /** The kind of scan that a package took them for. */
  usedAs?: string | undefined;
  isAmongResults?: boolean;
  converted?: Converted | undefined;
  /** The derivative dataset to propose. */
  dataset: string;
}

export interface FateProposal {
  fate: DraftFate;
  /** Why a person should look first. A proposal with no doubt is confident. */
  doubts: string[];
}

export const KEEP = { keep: 'No BIDS name' };
export const SKIP = { skip: 'Not needed' };
export const NO_TASK = 'unknown';
const SERIES = ['bold', 'dwi', 'epi', 'asl', 'm0scan', 'pet'];
const WEIGHTED = /^(\w+w|FLAIR)$/;

export function allowedEntities(suffix: string, derivative: boolean): string[] {
  return unique(
    rulesForSuffix(suffix)
      .filter(
        (rule, _, all) =>
          rule.extensions.includes('.nii') || !all.some(({ extensions }) => extensions.includes('.nii')),
      )
      .flatMap((rule) => (derivative || !rule.derivativeOnly ? rule.entities : [])),
  );
}

function chooseSuffix(
  clues: Clues,
  { voxels, captures, gradients, converted, usedAs }: Evidence,
  doubts: string[],
): string | undefined {
  if (gradients === 'own' && voxels === 'series') return 'dwi';
  const isAsScanned = clues.peek('segmentations', 'processed', 'stripped').length === 0;
  if (isAsScanned && (clues.peek('fieldMaps').length > 0 || converted?.suffix === 'phasediff'))
    return clues.peek('phases').length > 0 || converted?.isPhase ? 'phasediff' : 'magnitude1';
  if (isAsScanned && converted?.suffix) return converted.suffix;
  const isFunctional =
    clues.entities.task ?? clues.inFolders('functional') ?? clues.peek('functional')[0] ?? usedAs === 'bold';
  const named = clues.peek('segmentations');
  const isNamed =
    named.length > 0 ||
    clues.peek(...STRUCTURES).length > 0 ||
    !!captures[0]?.tissue ||
    !!clues.inFolders('segmentations');
  // Beside another scan's word, "phase" says which part of it this is.
  const scans = clues.peek('scans').filter((each, _, all) => each !== 'phasediff' || all.length === 1);
  const scan =
    scans.at(-1) ?? clues.inFolders('scans') ?? (voxels === 'series' && isFunctional ? 'bold' : undefined);
  const bySight = (suffix: string, isBacked: boolean): string => {
    if (!isBacked) doubts.push(`only the voxels suggest ${suffix}`);
    return suffix;
  };
  if (voxels === 'binary') return bySight('mask', isNamed);
  // Results are named after the scan that they come from, with a word more.
  const isResult = !scan || (WEIGHTED.test(scan) && clues.leftOver().length > scans.length);
  if (voxels === 'probabilities' && (isNamed || isResult)) return bySight('probseg', isNamed);
  if (voxels === 'integers' && named.includes('dseg') && clues.peek('processed').length > 0)
    doubts.push('it has so many values that it may be the scan that was segmented');
  if (voxels?.endsWith('integers') && named.includes('dseg')) return 'dseg';
  if (voxels === 'few integers' && (named.length > 0 || isResult))
    return bySight('dseg', !scan && clues.inFolders('segmentations') === 'dseg');
  if (named.length > 0 || clues.peek('tissues').length > 0 || captures[0]?.tissue)
    doubts.push('the name suggests a segmentation, but the voxels do not');
  if (scans.length > 1) doubts.push(`the name suggests both ${scans.join(' and ')}`);
  if (scan && voxels === 'series' && !SERIES.includes(scan))
    doubts.push(`it has several volumes, unlike a ${scan}`);
  if (WEIGHTED.test(scan ?? '') && (voxels === 'few integers' || voxels === 'probabilities'))
    doubts.push(`it holds ${voxels}, unlike a ${scan ?? ''}`);
  // One volume named "dti" is something that was computed from the scan.
  return scan === 'dwi' && voxels !== 'series' && gradients !== 'own' ? undefined : scan;
}

function assume(name: DraftName, text: string): void {
  name.warn = [name.warn, text].filter(Boolean).join(' ');
}

function valuesFor(name: string, { captures }: Evidence, ...classes: WordClass[]): DraftName['values'] {
  const texts = unique(captures.flatMap((each) => each[name] ?? [])).sort();
  const changed = texts
    .map((text) => [text, meaningOf(text, ...classes) ?? text] as const)
    .filter(([text, label]) => text !== label);
  return changed.length > 0 ? { [name]: Object.fromEntries(changed) } : {};
}

function nameSegmentation(name: DraftName, clues: Clues, evidence: Evidence, doubts: string[]): void {
  const [first = {}] = evidence.captures;
  clues.take('segmentations', name.suffix);
  name.dataset = evidence.dataset;
  name.values = { ...valuesFor('side', evidence, 'sides'), ...valuesFor('tissue', evidence, ...STRUCTURES) };
  const isLabelled = name.suffix !== 'dseg';
  const structure = first.tissue
    ? '{tissue}'
    : // Files that differ only by a number each mark a part of the brain.
      STRUCTURES.filter((each) => each !== 'extents' || !first.n).reduce<string | undefined>(
        (found, each) => found ?? (isLabelled ? clues.take(each) : undefined),
        undefined,
      );
  const side = first.side
    ? '{side}'
    : structure && clues.peek('sides').length === 1 && !clues.hasLoneLetter('sides')
      ? clues.take('sides')
      : '';
  if (name.suffix === 'probseg' && first.n && !structure && !name.entities.label) {
    name.entities.label = '{n}';
    doubts.push('nothing says which tissue {n} stands for');
  }
  const label = (side ?? '') + (structure ?? '');
  // The name of the scan that was segmented adds nothing, unless it is not the usual one.
  clues.take('scans', 'T1w');
  const rest = clues.rest();
  // Neither `not_gm` nor `wm_lesion` marks that tissue.
  const unclear = clues
    .leftOver()
    .filter((word) => word.length === 1 || !isDescriptive(word) || meaningOf(word, ...STRUCTURES));
  if (structure && isLabelled && unclear.length > 0)
    doubts.push(`"${unclear.join(' ')}" may change what it marks`);
  if (meaningOf(clues.prefix, 'warpPrefixes'))
    doubts.push(`"${clues.prefix}" before a name may mean a warped scan`);
  const series = clues.inFolders('scans') ?? (clues.inFolders('functional') ? 'bold' : '');
  if (SERIES.includes(series) && !name.entities.task)
    doubts.push(`its folder suggests that it belongs to a ${series} series`);
  if (!isLabelled) name.entities.seg = label + rest;
  else if (structure ?? name.entities.label)
    Object.assign(name.entities, { label: name.entities.label ?? label, desc: name.entities.desc ?? rest });
  else {
    name.entities.desc = label + (name.entities.desc ?? '') + rest;
    if (name.suffix === 'probseg') doubts.push('the name does not say what it is the probability of');
  }
}

/** Converters mark the echoes and the phase of a series at the end of its name. */
function nameParts(name: DraftName, clues: Clues, { captures, converted }: Evidence): void {
  const isPhase = clues.take('phases') !== undefined || converted?.isPhase;
  if (clues.take('fieldMaps') && captures[0]?.echo) {
    if (name.suffix === 'magnitude1') name.suffix = 'magnitude{echo}';
    name.entities.echo = null;
  } else if (isPhase && allowedEntities(name.suffix, false).includes('part')) name.entities.part ??= 'phase';
}

function nameScan(name: DraftName, clues: Clues, evidence: Evidence, doubts: string[]): void {
  const { usedAs, isAmongResults, converted } = evidence;
  for (const scan of converted?.suffix ? clues.peek('scans') : [name.suffix]) clues.take('scans', scan);
  nameParts(name, clues, evidence);
  for (const word of clues.inBoth('scans', 'groups')) doubts.push(`"${word}" may name a group of people`);
  if (name.suffix === 'bold') for (const word of clues.peek('functional')) clues.take('functional', word);
  const task =
    name.suffix === 'bold' ? (clues.take('tasks') ?? converted?.task ?? clues.inFolders('tasks')) : undefined;
  if (task) name.entities.task ??= cleanLabel(task);
  const direction = SERIES.includes(name.suffix) ? clues.take('directions') : undefined;
  if (direction) name.entities.dir ??= direction;
  // What a package has read is a scan; the letters and numbers that its import gave it say nothing.
  const isInput = usedAs !== undefined || isAmongResults === true;
  const rest = clues.rest(isInput);
  const isProcessed =
    clues.peek('processed', 'stripped').length > 0 ||
    (!isInput && clues.inFolders('processed', 'stripped')) ||
    name.entities.space ||
    name.entities.desc;
  const needsTask =
    rulesForSuffix(name.suffix).length > 0 &&
    rulesForSuffix(name.suffix).every(({ required }) => required.includes('task')) &&
    !name.entities.task;
  if (isProcessed) name.dataset = evidence.dataset;
  if (name.suffix === 'dwi' && typeof evidence.gradients === 'object') {
    name.gradients = evidence.gradients;
    doubts.push(`the scan beside ${name.gradients.bvec} is often a corrected one`);
  }
  if (needsTask) {
    name.entities.task = rest || NO_TASK;
    if (isInput)
      assume(
        name,
        rest ? `The task is taken to be "${rest}", from the name.` : 'Nothing says which task it is.',
      );
    else doubts.push('the name does not say which task it is');
  } else if (isProcessed) name.entities.desc = (name.entities.desc ?? '') + rest || 'preproc';
  else if (rest) {
    name.entities.acq = (name.entities.acq ?? '') + rest;
    if (usedAs) assume(name, `It is taken for a raw scan, in spite of "${rest}".`);
    else if (!converted) doubts.push(`"${rest}" may mean that it is not a raw scan`);
  }
  const [folder] = isProcessed || isInput || converted ? [] : clues.unknownFolderWords();
  if (folder) doubts.push(`the folder "${folder}" may mean that it is not a raw scan`);
}

/** Captures that tell two files of one session apart must be in the new name. */
function placeOtherCaptures(name: DraftName, evidence: Evidence, doubts: string[]): void {
  const { captures, pattern, converted, isAmongResults } = evidence;
  // The number of a series is no run, but it puts repeats in their order.
  const series = name.dataset ? undefined : seriesCapture(pattern, captures, converted);
  if (series) name.ifTaken = `run-{${series}}`;
  const allowed = allowedEntities(name.suffix, name.dataset !== undefined);
  const sessions = [
    ...groupBy(captures, ({ sub, ses, run, echo }) => [sub, ses, run, echo].join('/')).values(),
  ];
  for (const capture of Object.keys(captures[0] ?? {})) {
    if (isEntity(capture) && !allowed.includes(capture) && !name.suffix.includes('{'))
      name.entities[capture] = null;
    const isPlaced =
      isEntity(capture) ||
      isGroup(capture) ||
      capture === series ||
      name.join?.includes(capture) === true ||
      Object.values(name.entities).some((value) => value?.includes(`{${capture}}`));
    if (isPlaced || sessions.every((same) => same.every((each) => each[capture] === same[0][capture])))
      continue;
    const isNumber = captures.every((each) => /^\d+$/.test(each[capture] ?? ''));
    const key =
      isNumber && !isSegmentation(name.suffix) && !captures[0]?.run && !name.entities.run
        ? 'run'
        : name.dataset
          ? 'desc'
          : 'acq';
    if (key === 'run' && name.join) name.ifTaken = `run-{${capture}}`;
    else name.entities[key] = `${name.entities[key] ?? ''}{${capture}}`;
    if (key === 'run' && isAmongResults) assume(name, 'Its number is taken for the run.');
    else doubts.push(`nothing says what {${capture}} stands for`);
  }
}

/** A rule for a pattern, from its words and its images' voxels. It states no fact that they do not. */
export function propose(given: Evidence): FateProposal {
  const join = given.voxels?.includes('inte') ? volumeCaptures(given.captures) : [];
  const isRun =
    join.length > 0 && chooseSuffix(new Clues(given.pattern), { ...given, voxels: 'series' }, []) === 'bold';
  const evidence: Evidence = isRun ? { ...given, voxels: 'series' } : given;
  const { pattern, captures, voxels, usedAs } = evidence;
  const extension = extensionOf(pattern);
  const isEvents = extension === '.tsv' && wordsIn(pattern).at(-2) === 'events' && pattern.includes('task-');
  if (!IMAGE_EXTENSIONS.includes(extension) && !isEvents) return { fate: KEEP, doubts: [] };
  if (!captures[0]?.sub) return { fate: KEEP, doubts: ['no part of the path looks like a subject'] };
  if (!voxels && !isEvents) return { fate: KEEP, doubts: ['the images cannot be read'] };
  const clues = new Clues(pattern);
  const doubts: string[] = [];
  const stated = isEvents ? 'events' : chooseSuffix(clues, evidence, doubts);
  const suffix = stated ?? (voxels !== 'series' && WEIGHTED.test(usedAs ?? '') ? usedAs : undefined);
  if (!suffix)
    return { fate: KEEP, doubts: ['neither the name nor the voxels say what kind of image it is'] };

  const name: DraftName = { suffix, entities: { ...clues.entities }, values: {}, sidecar: {} };
  if (isRun) name.join = join;
  if (!stated) assume(name, `It is taken for a ${suffix}, for which the programs that read it are made.`);
  const space = clues.take('spaces') ?? clues.inFolders('spaces');
  if (space) name.entities.space ??= space;
  const setAside = clues.inFolders('setAside');
  if (setAside) doubts.push(`"${setAside}" in a folder's name suggests that they are not to be used`);
  if (!isEvents) (isSegmentation(suffix) ? nameSegmentation : nameScan)(name, clues, evidence, doubts);
  const allowed = allowedEntities(suffix, name.dataset !== undefined);
  for (const [key, value] of Object.entries(name.entities)) {
    if (!value || allowed.includes(key)) continue;
    const spare = name.dataset ? 'desc' : 'acq';
    name.entities[spare] = (name.entities[spare] ?? '') + value;
    doubts.push(`BIDS has no ${key} for ${suffix}`);
  }
  name.entities = Object.fromEntries(
    Object.entries(name.entities).filter(([key, value]) => value && allowed.includes(key)),
  );
  placeOtherCaptures(name, evidence, doubts);
  return { fate: name, doubts };
}

/** Names that differ from a taken one by the folders that the files lie in, nearest first. */
export function alternativesTo(name: DraftName, pattern: string): DraftName[] {
  if (name.dataset === undefined) return [];
  const words = unique(
    new Clues(pattern).folderWords.filter((word) => /^\p{L}{3}/u.test(word) && !meaningOf(word, 'neutral')),
  );
  const withWord = (word: string): string =>
    (name.entities.desc ?? '') + word.charAt(0).toUpperCase() + word.slice(1);
  return words.map((word) => ({ ...name, entities: { ...name.entities, desc: withWord(word) } }));
}
