import { stringify } from 'yaml';
import { ENTITY_ORDER } from '../../bids/entities.js';
import type { Json, Metadata } from '../../bids/metadata.js';
import type { Accepts } from '../../mapping/pattern.js';

/** A BIDS name that is being worked out. Entities' values are templates; null stops a capture from carrying over. */
export interface DraftName {
  suffix: string;
  entities: Record<string, string | null>;
  /** Absent for the raw dataset. */
  dataset?: string | undefined;
  values: Record<string, Record<string, string>>;
  sidecar: Metadata;
  labels?: string | undefined;
  gradients?: { bval: string; bvec: string } | undefined;
  join?: string[] | undefined;
  ifTaken?: string | undefined;
  /** What the name assumes. */
  warn?: string | undefined;
}

export type DraftFate = DraftName | { keep: string } | { skip: string };

export interface Draft {
  match: string;
  captures: Record<string, Accepts>;
  fate: DraftFate;
  /** The template of the subject's ID, where `{sub}` alone is not one person. */
  subject?: string | undefined;
}

export function formatTo({ suffix, entities }: DraftName): string {
  const written = ENTITY_ORDER.filter((key) => entities[key] && entities[key] !== `{${key}}`);
  return [...written.map((key) => `${key}-${entities[key] ?? ''}`), suffix].join('_');
}

const ON_ONE_LINE = { lineWidth: 0, singleQuote: true, blockQuote: false, doubleQuotedAsJSON: true } as const;

/** A value as a person would type it after a key. */
export function inlineYaml(value: Json | readonly string[] | Record<string, Accepts>): string {
  const hasControls = /\\[nrtu]/.test(JSON.stringify(value).replaceAll('\\\\', ''));
  const text = hasControls
    ? JSON.stringify(value)
    : stringify(value, { ...ON_ONE_LINE, collectionStyle: 'flow' }).trim();
  return Array.isArray(value) ? text.replace(/^\[ (.*) \]$/, '[$1]') : text;
}

/** The rule's lines of YAML, as an item of a list. */
export function formatDraft({ match, captures, fate, subject }: Draft): string[] {
  const line = (key: string, value: Parameters<typeof inlineYaml>[0] | undefined): string[] =>
    value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0)
      ? []
      : [`${key}: ${inlineYaml(value)}`];
  const block = (key: string, record: Metadata): string[] => {
    const entries = Object.entries(record).flatMap(([name, value]) => line(name, value));
    return entries.length > 0 ? [`${key}:`, ...entries.map((entry) => `  ${entry}`)] : [];
  };
  const outcome =
    'suffix' in fate
      ? [
          ...line('to', formatTo(fate)),
          ...line('dataset', fate.dataset),
          ...line('entities', {
            ...(subject && { sub: subject }),
            ...Object.fromEntries(Object.entries(fate.entities).filter(([, value]) => value === null)),
          }),
          ...block('values', fate.values),
          ...block('sidecar', fate.sidecar),
          ...line('labels', fate.labels),
          ...line('gradients', fate.gradients),
          ...line('join', fate.join),
          ...line('ifTaken', fate.ifTaken),
          ...line('warn', fate.warn),
        ]
      : Object.entries(fate).flatMap(([key, reason]) => line(key, reason));
  return [...line('match', match), ...outcome, ...line('captures', captures)].map(
    (text, at) => `${at === 0 ? '-' : ' '} ${text}`,
  );
}
