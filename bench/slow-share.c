// With LD_PRELOAD, makes each file call below the folder $SLOW_SHARE wait a millisecond, as on a network share.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define STATX_X86_64 332
#define STATX_GENERIC 291

typedef long (*Call)(long, long, long, long, long, long);
static char is_shared[65536];

static int wait_if(int slow) {
  if (slow) nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  return slow;
}

static int on_path(long path) {
  const char *share = getenv("SLOW_SHARE");
  return wait_if(share && strncmp((const char *)path, share, strlen(share)) == 0);
}

static int on_descriptor(long descriptor) { return wait_if(is_shared[descriptor & 0xffff]); }

#define WRAP(name, before, after)                            \
  long name(long a, long b, long c, long d, long e, long f) { \
    static Call real;                                        \
    if (!real) real = (Call)dlsym(RTLD_NEXT, #name);         \
    int slow = (before);                                     \
    long result = real(a, b, c, d, e, f);                    \
    after;                                                   \
    return result;                                           \
  }
#define BY_PATH(name, path) WRAP(name, on_path(path), (void)slow)
#define BY_DESCRIPTOR(name) WRAP(name, on_descriptor(a), (void)slow)

WRAP(open64, on_path(a), if ((int)result >= 0) is_shared[result & 0xffff] = slow)
// libuv calls statx by its number. The state of an open file is cached, so that call does not wait.
WRAP(syscall, (a == STATX_X86_64 || a == STATX_GENERIC) && on_path(c), (void)slow)
BY_PATH(access, a)
BY_PATH(scandir64, a)
BY_PATH(mkdir, a)
BY_PATH(rmdir, a)
BY_PATH(link, b)
BY_PATH(rename, b)
BY_PATH(unlink, a)
BY_PATH(utimensat, b)
BY_DESCRIPTOR(read)
BY_DESCRIPTOR(pread64)
BY_DESCRIPTOR(write)
BY_DESCRIPTOR(fsync)
