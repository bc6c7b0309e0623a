import { isJsonObject, type Json } from '../metadata.js';
import { exactDigits } from './exact-numbers.js';

export interface ValueType {
  expected: string;
  /** The value itself if it is valid; else the valid one that it can only mean; else nothing. */
  read: (value: Json) => Json | undefined;
}

export const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A list of one stands for its item. */
function scalar(expected: string, read: ValueType['read']): ValueType {
  return {
    expected,
    read: (value) => read(Array.isArray(value) && value.length === 1 ? (value[0] ?? null) : value),
  };
}

export function numeric(expected: string, test: (value: number) => boolean = () => true): ValueType {
  return scalar(expected, (value) => {
    const isValid = (number: number): boolean => Number.isFinite(number) && test(number);
    const digits = exactDigits(value);
    if (digits !== undefined) return isValid(Number(digits)) ? value : undefined;
    const read = typeof value === 'string' && DECIMAL.test(value.trim()) ? Number(value) : value;
    return typeof read === 'number' && isValid(read) ? read : undefined;
  });
}

/** A fraction does not become text: 1.10 and 1.1 are one number, and two versions. */
export function textual(expected: string, pattern?: RegExp): ValueType {
  return scalar(expected, (value) => {
    const digits =
      typeof value === 'number' && Number.isSafeInteger(value) ? String(value) : exactDigits(value);
    if (digits !== undefined && !/^-?\d+$/.test(digits)) return undefined;
    const read = digits ?? value;
    return typeof read === 'string' && (pattern?.test(read) ?? true) ? read : undefined;
  });
}

export function choiceOf(...choices: (string | boolean)[]): ValueType {
  const expected = choices.length > 2 ? `one of ${choices.join(', ')}` : choices.join(' or ');
  return scalar(expected, (value) =>
    typeof value === 'string' || typeof value === 'boolean'
      ? choices.find((choice) => String(choice).toLowerCase() === String(value).toLowerCase())
      : undefined,
  );
}

export function listOf(item: ValueType, expected: string, least = 0, most = Infinity): ValueType {
  return {
    expected,
    read(value) {
      const given = Array.isArray(value) ? value : [value];
      const items = given.map(item.read).filter((each) => each !== undefined);
      if (items.length < Math.max(given.length, least) || items.length > most) return undefined;
      return items.every((each, at) => each === given[at]) ? given : items;
    },
  };
}

/** `typeOf` gives nothing for a key that may hold anything. */
export function objectOf(typeOf: (key: string) => ValueType | undefined, expected: string): ValueType {
  return {
    expected,
    read(value) {
      if (!isJsonObject(value)) return undefined;
      const entries: [string, Json][] = [];
      for (const [key, each] of Object.entries(value)) {
        const read = (typeOf(key)?.read ?? (() => each))(each);
        if (read === undefined) return undefined;
        entries.push([key, read]);
      }
      return entries.every(([key, read]) => read === value[key]) ? value : Object.fromEntries(entries);
    },
  };
}

export function eitherOf(expected: string, ...types: ValueType[]): ValueType {
  return {
    expected,
    read(value) {
      const readings = types.map(({ read }) => read(value));
      return readings.includes(value) ? value : readings.find((each) => each !== undefined);
    },
  };
}

export const oneOrMore = (type: ValueType): ValueType =>
  eitherOf(`${type.expected}, or a list of them`, type, listOf(type, ''));
