import { capturesOf, parsePattern } from '../../mapping/pattern.js';

/** A part of a pattern that could be an ID: a capture, or a folder with a fixed name. */
export type Part = { capture: string } | { folder: string; depth: number };

export function partsOf(pattern: string): Part[] {
  const captures = capturesOf(parsePattern('', pattern)).map(({ name }) => ({ capture: name }));
  const folders = pattern
    .split('/')
    .slice(0, -1)
    .flatMap((folder, depth) => (/[{*[]/.test(folder) ? [] : [{ folder, depth }]));
  return [...captures, ...folders];
}

/** The pattern with these parts as its subject and session. What had those roles before gets a neutral name. */
export function reassign(pattern: string, roles: { sub: Part; ses: Part | undefined }): string {
  const names = new Map([
    ['sub', 'id'],
    ['ses', 'visit'],
  ]);
  for (const [old, spare] of names)
    names.set(old, pattern.includes(`{${spare}}`) ? `${spare}${pattern.length}` : spare);
  for (const [role, part] of Object.entries(roles))
    if (part && 'capture' in part) names.set(part.capture, role);
  const segments = pattern
    .replace(/(?<!\\)\{(\w+)(?=[:}])/g, (_, name: string) => `{${names.get(name) ?? name}`)
    .split('/');
  for (const [role, part] of Object.entries(roles)) {
    if (!part || 'capture' in part) continue;
    const isRepeat = (depth: number): boolean => depth > part.depth && part.folder.length > 2;
    for (const [depth, segment] of segments.entries()) {
      const fixedParts = segment.split(/(\{[^}]*\})/);
      if (depth === part.depth) segments[depth] = `{${role}}`;
      else if (isRepeat(depth))
        segments[depth] = fixedParts
          .map((text, at) => (at % 2 ? text : text.replaceAll(part.folder, `{${role}}`)))
          .join('');
    }
  }
  return segments.join('/');
}

/** The start of the pattern, as far as its captures among `parts` first stand. Patterns that share it share their IDs. */
export function startUpTo(pattern: string, captures: readonly string[]): string {
  const ends = captures
    .map((name) => new RegExp(`\\{${name}(:[^}]*)?\\}`).exec(pattern))
    .map((found) => (found ? found.index + found[0].length : 0));
  return pattern.slice(0, Math.max(0, ...ends));
}
