/** One label as a table spells it. */
export interface Entry {
  line: number;
  index: string;
  name: string;
  abbreviation?: string | undefined;
  color?: string | undefined;
  mapping?: string | undefined;
  more?: Record<string, string> | undefined;
}

export const WHOLE_NUMBER = /^[+-]?\d+([.,]0{1,2})?$/;

/** `full` is the value of a channel at its brightest. */
export function hexColor(channels: readonly (string | undefined)[], full = 255): string | undefined {
  const form = full === 1 ? /^(\d+(\.\d*)?|\.\d+)$/ : /^\d+$/;
  if (channels.length !== 3 || !channels.every((cell = '') => form.test(cell) && Number(cell) <= full))
    return undefined;
  const bytes = channels.map((cell) => Math.round((Number(cell) * 255) / full));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}
