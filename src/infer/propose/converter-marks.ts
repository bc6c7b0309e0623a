import { SUFFIXES } from '../../bids/check-name.js';
import type { Metadata } from '../../bids/metadata.js';
import type { Captures } from '../../mapping/match-pattern.js';
import { groupBy, unique } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { meaningOf, wordsIn } from '../group/vocabulary.js';

/** Fewer numbered images are as likely to be repeats. */
const SHORTEST_RUN = 5;

/** What the sidecar of a DICOM converter says of a scan. */
export interface Converted {
  suffix: string | undefined;
  isPhase: boolean;
  task: string | undefined;
  seriesNumber: number | undefined;
}

export function readConverted(fields: Metadata | undefined): Converted | undefined {
  if (!fields || !['ConversionSoftware', 'ImageType', 'SeriesNumber'].some((field) => field in fields))
    return undefined;
  const texts = (field: string): string[] =>
    [fields[field]].flat().filter((each) => typeof each === 'string');
  const guess = texts('BidsGuess')[1]?.split('_').at(-1) ?? '';
  const words = wordsIn([...texts('SeriesDescription'), ...texts('ProtocolName')].join(' '));
  const [described, other] = unique(words.flatMap((word) => meaningOf(word, 'scans') ?? []));
  const byField = fields.Modality === 'PT' ? 'pet' : 'ArterialSpinLabelingType' in fields ? 'asl' : undefined;
  return {
    suffix: byField ?? (SUFFIXES.includes(guess) ? guess : other ? undefined : described),
    isPhase: texts('ImageType').some((type) => type === 'P' || type === 'PHASE'),
    task: texts('TaskName')[0] ?? words.map((word) => meaningOf(word, 'tasks')).find(Boolean),
    seriesNumber: typeof fields.SeriesNumber === 'number' ? fields.SeriesNumber : undefined,
  };
}

/** The capture that holds the number of the series: the one that starts the name, or that the sidecar states. */
export function seriesCapture(
  pattern: string,
  [first = {}]: readonly Captures[],
  converted: Converted | undefined,
): string | undefined {
  const stated = Object.keys(first).find(
    (name) => /^n\d*$/.test(name) && Number(first[name]) === converted?.seriesNumber,
  );
  return stated ?? /^\{(n\d*)\}[-_]\p{L}/u.exec(baseName(pattern))?.[1];
}

/** The captures that count the files of a run, where each session has many of them with no gap. */
export function volumeCaptures(captures: readonly Captures[]): string[] {
  const numbers = Object.keys(captures[0] ?? {}).filter((name) => /^n\d*$/.test(name));
  const sessions = [...groupBy(captures, ({ sub, ses }) => `${sub ?? ''}/${ses ?? ''}`).values()];
  const distinct = (name: string): number[] => unique((sessions[0] ?? []).map((each) => Number(each[name])));
  const most = Math.max(0, ...numbers.map((name) => distinct(name).length));
  const counting = numbers.filter((name) => distinct(name).length === most);
  const hasNoGap = (name: string): boolean =>
    Math.max(...distinct(name)) - Math.min(...distinct(name)) < most;
  const first = counting.find(hasNoGap);
  return first && most >= SHORTEST_RUN ? unique([first, ...counting]) : [];
}
