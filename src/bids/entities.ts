/** Keys that only the draft extension for transforms defines. */
export const DRAFT_ENTITIES = ['from', 'to', 'mode'];

/** Entity keys, in the order that a file name must have them. */
export const ENTITY_ORDER = `
  sub tpl ses cohort sample task tracksys acq nuc voi ce trc stain rec dir run mod echo flip inv mt part proc
  hemi space ${DRAFT_ENTITIES.join(' ')} split recording chunk atlas seg scale res den label desc`
  .trim()
  .split(/\s+/);

export const INDEX_ENTITIES = ['run', 'echo', 'flip', 'inv', 'split', 'chunk'];

export const ENTITY_CHOICES: Readonly<Record<string, readonly string[]>> = {
  mt: ['on', 'off'],
  part: ['mag', 'phase', 'real', 'imag'],
  hemi: ['L', 'R'],
};

export type Entities = Readonly<Record<string, string>>;

const KEYS = new Set(ENTITY_ORDER);

export function isEntity(key: string): boolean {
  return KEYS.has(key);
}

export function entityValueProblem(key: string, value: string): string | undefined {
  const choices = ENTITY_CHOICES[key];
  if (choices)
    return choices.includes(value) ? undefined : `${key} must be ${choices.join(' or ')}, not "${value}".`;
  if (INDEX_ENTITIES.includes(key))
    return /^\d+$/.test(value) ? undefined : `${key} must be a number, not "${value}".`;
  return /^[0-9a-zA-Z+]+$/.test(value)
    ? undefined
    : `${key} may hold only letters, digits and +, not "${value}".`;
}

/** Text as a BIDS label: accents are dropped, then everything but letters, digits and `+`. */
export function cleanLabel(text: string): string {
  return /^[0-9a-zA-Z+]*$/.test(text) ? text : text.normalize('NFKD').replace(/[^0-9a-zA-Z+]/g, '');
}

/** Whether `specific` has every entity of `general`: the test of the inheritance principle. */
export function includesEntities(specific: Entities, general: Entities): boolean {
  return Object.entries(general).every(([key, value]) => specific[key] === value);
}

export function pickEntities(entities: Entities, keys: readonly string[]): Entities {
  return Object.fromEntries(Object.entries(entities).filter(([key]) => keys.includes(key)));
}
