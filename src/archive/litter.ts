/** What a file manager or this tool writes beside the data, and writes again when it is needed. */
const HOUSEKEEPING = /(^|\/)(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini|\.migrate-[\da-f]{16}\.part)$/i;
const GIT_FOLDER = /(^|\/)\.git(\/|$)/i;

/** Whether a file is left out of every plan: housekeeping, and the files of git. */
export function isLitter(path: string): boolean {
  return HOUSEKEEPING.test(path) || isOfGit(path);
}

export function isOfGit(path: string): boolean {
  return GIT_FOLDER.test(path);
}
