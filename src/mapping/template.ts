import type { Json } from '../bids/metadata.js';
import { cached } from '../support/collections.js';

const PLACEHOLDER = /\\([{}])|\{(\w+)\}/g;

/** A template's names, and the texts around them. */
interface Parsed {
  texts: string[];
  names: string[];
}

/** A mapping has few templates, and each serves thousands of files. */
const parsed = new Map<string, Parsed>();

function parse(template: string): Parsed {
  return cached(parsed, template, () => {
    const [texts, names]: [string[], string[]] = [[], []];
    let [text, end] = ['', 0];
    for (const { 0: whole, 1: brace = '', 2: name, index } of template.matchAll(PLACEHOLDER)) {
      text += template.slice(end, index) + brace;
      end = index + whole.length;
      if (name === undefined) continue;
      names.push(name);
      texts.push(text);
      text = '';
    }
    return { texts: [...texts, text + template.slice(end)], names };
  });
}

export function placeholdersIn(template: Json): readonly string[] {
  if (typeof template === 'string') return parse(template).names;
  return typeof template === 'object' && template !== null
    ? Object.values(template).flatMap(placeholdersIn)
    : [];
}

/** Drops each `[...]` that holds an absent capture, and the brackets of the others. */
export function resolveOptionals(template: string, isPresent: (name: string) => boolean): string {
  if (!template.includes('[')) return template;
  const resolved = template.replace(/\[([^[\]]*)\]/g, (_, inside: string) =>
    placeholdersIn(inside).every(isPresent) ? inside : '',
  );
  return resolved === template ? template : resolveOptionals(resolved, isPresent);
}

/** Captured text is put in once and never read as a template again. */
export function fillTemplate(template: string, valueOf: (name: string) => string | undefined): string {
  const { texts, names } = parse(template);
  return names.reduce(
    (text, name, at) => text + (valueOf(name) ?? '') + (texts[at + 1] ?? ''),
    texts[0] ?? '',
  );
}

export function fillJson(template: Json, valueOf: (name: string) => string | undefined): Json {
  if (typeof template === 'string') return fillTemplate(template, valueOf);
  if (Array.isArray(template)) return template.map((item) => fillJson(item, valueOf));
  if (typeof template !== 'object' || template === null) return template;
  return Object.fromEntries(Object.entries(template).map(([key, value]) => [key, fillJson(value, valueOf)]));
}
