import path from 'node:path';

// Paths in plans, journals and mappings are relative and use "/", on every system.

export function folderOf(file: string): string {
  return file.slice(0, Math.max(0, file.lastIndexOf('/')));
}

export function baseName(file: string): string {
  return file.slice(file.lastIndexOf('/') + 1);
}

export function joinPath(...parts: (string | undefined)[]): string {
  return parts.filter((part) => part && part !== '.').join('/');
}

/** `path.join` for an absolute folder and a relative path that are both in their simplest form, but quicker. */
export function below(folder: string, file: string): string {
  return path.sep === '/' && file && folder !== '/' ? `${folder}/${file}` : path.join(folder, file);
}

/** The folders above a path, nearest first, without the root. */
export function foldersAbove(file: string): string[] {
  const folders = [];
  for (let folder = folderOf(file); folder; folder = folderOf(folder)) folders.push(folder);
  return folders;
}

export function relativePath(from: string, to: string): string {
  return path.relative(from, to).split(path.sep).join('/') || '.';
}

/** Whether an absolute path is the folder or lies in it. */
export function isWithin(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== '..' && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** A path for a message: relative if it lies in the working folder. */
export function shownPath(file: string): string {
  return isWithin(process.cwd(), path.resolve(file)) ? relativePath('.', file) : path.resolve(file);
}

/** Whether a relative path is in its simplest form and cannot leave the folder that it is joined to. */
export function isContained(file: string): boolean {
  if (file.includes('\0') || (path.sep === '\\' && /[\\:]/.test(file))) return false;
  return !/(^|\/)\.{0,2}(\/|$)/.test(file);
}

const EXTENSION =
  /(\.(surf|shape|func|label)(?=\.gii)|\.(dlabel|dscalar|dtseries)(?=\.nii))?\.[A-Za-z]\w*?(\.gz)?$/;

/** The extension as BIDS sees it: `.nii.gz`, `.label.gii`. */
export function extensionOf(file: string): string {
  return EXTENSION.exec(baseName(file))?.[0] ?? '';
}

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - extensionOf(file).length);
}

/** Resolves "." and ".." within a relative path. It cannot climb above the root. */
export function simplifyPath(file: string): string {
  const parts: string[] = [];
  for (const part of file.split('/')) {
    if (part === '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return parts.join('/');
}
