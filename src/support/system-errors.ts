import { constants } from 'node:os';

const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'something else is already there',
  EIO: 'the disk reported an input/output error',
  EISDIR: 'it is a folder',
  ELOOP: 'its links form a loop',
  EMFILE: 'too many files are open; lower --jobs',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'it does not exist',
  ENOMEM: 'too little memory is allowed; ask for more',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of its path is not a folder',
  EPERM: 'the operation is not permitted',
  EROFS: 'the file system is read-only',
  ESTALE: 'the network share lost track of it',
  EXDEV: 'it is on another device',
};

export function errorCode(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  if (typeof code !== 'string') return undefined;
  // Node has no name for some numbers, among them those of EDQUOT and ESTALE.
  const [, number] = /^Unknown system error -?(\d+)$/.exec(code) ?? [];
  if (number === undefined) return code;
  return Object.entries(constants.errno).find(([, each]) => each === Number(number))?.[0] ?? 'UNKNOWN';
}

export function isMissing(error: unknown): boolean {
  return errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';
}

export function isOutOfDescriptors(error: unknown): boolean {
  return errorCode(error) === 'EMFILE' || errorCode(error) === 'ENFILE';
}

/** The process has too many files open or too little memory, which says nothing about the file that it was reading. */
export function isOutOfResources(error: unknown): boolean {
  return isOutOfDescriptors(error) || errorCode(error) === 'ENOMEM';
}

export function isOutOfRoom(error: unknown): boolean {
  return errorCode(error) === 'ENOSPC' || errorCode(error) === 'EDQUOT';
}

export function isSystemError(error: unknown): boolean {
  return /^(E[A-Z0-9]+|UNKNOWN)$/.test(errorCode(error) ?? '');
}

/** The cause in plain words, without the absolute path in Node's message. Anything else is a bug, and is thrown. */
export function systemCause(error: unknown): string {
  if (!isSystemError(error)) throw error;
  const code = errorCode(error) ?? '';
  return `${CAUSES[code] ?? 'the system refused'} (${code})`;
}

export async function unlessMissing<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
