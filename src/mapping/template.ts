import type { Json } from '../bids/metadata.js';

const PLACEHOLDER = /\\([{}])|\{(\w+)\}/g;

export function placeholdersIn(template: Json): string[] {
  if (typeof template === 'string')
    return [...template.matchAll(PLACEHOLDER)].flatMap(({ 2: name }) => name ?? []);
  return typeof template === 'object' && template !== null
    ? Object.values(template).flatMap(placeholdersIn)
    : [];
}

/** Drops each `[...]` that holds an absent capture, and the brackets of the others. */
export function resolveOptionals(template: string, isPresent: (name: string) => boolean): string {
  const resolved = template.replace(/\[([^[\]]*)\]/g, (_, inside: string) =>
    placeholdersIn(inside).every(isPresent) ? inside : '',
  );
  return resolved === template ? template : resolveOptionals(resolved, isPresent);
}

/** Captured text is put in once and never read as a template again. */
export function fillTemplate(template: string, valueOf: (name: string) => string | undefined): string {
  return template.replace(
    PLACEHOLDER,
    (_, brace?: string, name?: string) => brace ?? valueOf(name ?? '') ?? '',
  );
}

export function fillJson(template: Json, valueOf: (name: string) => string | undefined): Json {
  if (typeof template === 'string') return fillTemplate(template, valueOf);
  if (Array.isArray(template)) return template.map((item) => fillJson(item, valueOf));
  if (typeof template !== 'object' || template === null) return template;
  return Object.fromEntries(Object.entries(template).map(([key, value]) => [key, fillJson(value, valueOf)]));
}
