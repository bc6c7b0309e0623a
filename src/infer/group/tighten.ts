import { unique } from '../../support/collections.js';
import { matchPattern, otherReading, type Captures } from '../../mapping/match-pattern.js';
import { capturesOf, parsePattern, usualKind, type Accepts } from '../../mapping/pattern.js';

export function pathsMatching(
  match: string,
  kinds: Record<string, Accepts>,
  paths: readonly string[],
): string[] {
  const pattern = parsePattern('', match, kinds);
  return paths.filter((path) => matchPattern(pattern, path.normalize('NFC')));
}

/** What each capture holds, for each path that the pattern matches. */
export function capturesIn(
  match: string,
  kinds: Record<string, Accepts>,
  paths: readonly string[],
): Captures[] {
  const pattern = parsePattern('', match, kinds);
  return paths
    .map((path) => matchPattern(pattern, path.normalize('NFC'))?.captures)
    .filter((each) => each !== undefined);
}

/**
 * The fewest limits on its captures with which a pattern matches all of `own`, each in one way, and none of
 * `others`. Without them `{sub}_T1.nii` would take `c1S01_T1.nii` for a subject's scan. `exact` says if it worked.
 */
export function tighten(
  match: string,
  own: readonly string[],
  others: readonly string[],
): { captures: Record<string, Accepts>; exact: boolean } {
  const open = capturesOf(parsePattern('', match)).filter(
    ({ accepts }) => typeof accepts === 'string' && accepts !== 'path',
  );
  // The last capture is narrowed first: in `AB_034_v1`, it is the subject that holds the "_".
  const names = open.map(({ name }) => name).reverse();
  const matchesOwn = (kinds: Record<string, Accepts>): boolean =>
    capturesIn(match, kinds, own).length === own.length;
  const loosest = Object.fromEntries(
    names.filter((name) => usualKind(name) !== 'text').map((name) => [name, 'text' as const]),
  );
  const start = matchesOwn({}) ? {} : loosest;
  const rivals = pathsMatching(match, start, others);
  const isExact = (kinds: Record<string, Accepts>): boolean => {
    const pattern = parsePattern('', match, kinds);
    const isAmbiguous = (path: string): boolean =>
      !!otherReading(pattern, path, matchPattern(pattern, path)?.captures ?? {});
    return (
      capturesIn(match, kinds, rivals).length === 0 && !own.some((path) => isAmbiguous(path.normalize('NFC')))
    );
  };

  let kinds: Record<string, Accepts> = start;
  for (const narrower of ['word', 'digits', 'list'] as const) {
    for (const name of names) {
      if (isExact(kinds)) break;
      const accepts =
        narrower === 'list'
          ? unique(capturesIn(match, kinds, own).flatMap((captures) => captures[name] ?? [])).sort()
          : narrower;
      if (accepts.length > 0 && matchesOwn({ ...kinds, [name]: accepts }))
        kinds = { ...kinds, [name]: accepts };
    }
  }
  const exact = isExact(kinds);
  for (const name of exact ? names.toReversed() : []) {
    const without = Object.fromEntries(Object.entries(kinds).filter(([other]) => other !== name));
    if (name in kinds && matchesOwn(without) && isExact(without)) kinds = without;
  }
  return { captures: kinds, exact };
}
