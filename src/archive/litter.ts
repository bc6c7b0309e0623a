const NAMES =
  /(^|\/)(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini|__MACOSX|\.git|\.migrate-[\da-f]{16}\.part)(\/|$)/i;

/** Whether a path is, or lies in, something that an operating system, git or this tool left behind. */
export function isLitter(path: string): boolean {
  return NAMES.test(path);
}
