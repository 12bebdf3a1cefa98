/* Preloaded into the processes of processes.rs, to pause them and to imitate other file systems.
 *
 * STEPS_IN=folder: before each call on that folder or a file in it, print "@step CALL PATH" and wait for a byte of input.
 * LOCKS=nfs: a lock needs a file that is open in the matching mode. LOCKS=number: every lock fails with that errno. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static void step(const char *call, const char *path) {
    const char *folder = getenv("STEPS_IN");
    char byte;
    if (folder && strncmp(path, folder, strlen(folder)) == 0) {
        dprintf(STDOUT_FILENO, "@step %s %s\n", call, path + strlen(folder));
        if (read(STDIN_FILENO, &byte, 1) != 1) _exit(1);
    }
}

static void step_on(const char *call, int file) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) > 0) step(call, path);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    step("open", path);
    return REAL(open64)(path, flags, mode);
}

int flock(int file, int operation) {
    const char *locks = getenv("LOCKS");
    step_on("flock", file);
    if (locks && strcmp(locks, "nfs") != 0) return errno = atoi(locks), -1;
    int mode = fcntl(file, F_GETFL) & O_ACCMODE;
    if (locks && (operation & LOCK_EX ? mode == O_RDONLY : mode == O_WRONLY)) return errno = EBADF, -1;
    return REAL(flock)(file, operation);
}

/* Windows may refuse to replace a file that is open. */
int rename(const char *from, const char *to) {
    char link[64], path[4096];
    step("rename", to);
    for (int file = 0; file < 64; file++) {
        snprintf(link, sizeof link, "/proc/self/fd/%d", file);
        memset(path, 0, sizeof path);
        if (readlink(link, path, sizeof path - 1) > 0 && (!strcmp(path, from) || !strcmp(path, to)))
            return errno = EACCES, -1;
    }
    return REAL(rename)(from, to);
}

int unlink(const char *path) { return step("unlink", path), REAL(unlink)(path); }
int close(int file) { return step_on("close", file), REAL(close)(file); }
int ftruncate64(int file, off64_t length) { return step_on("truncate", file), REAL(ftruncate64)(file, length); }

/* No test cuts the power, so none waits for the disk. */
int fsync(int file) { return step_on("sync", file), 0; }
int fdatasync(int file) { return step_on("sync", file), 0; }
