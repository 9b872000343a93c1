/* Loaded into the command by a test, so that a mishap comes at an exact step. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>

static int is_due(const char *variable, int *calls) {
    const char *step = getenv(variable);
    return step && __atomic_add_fetch(calls, 1, __ATOMIC_SEQ_CST) == atoi(step);
}

/* With FREE_LOCKS every lock is granted, as it is when its holder is on another node. */
int flock(int file, int operation) {
    int (*real)(int, int) = dlsym(RTLD_NEXT, "flock");
    return getenv("FREE_LOCKS") ? 0 : real(file, operation);
}

/* SIGNAL comes just before rename number AT_RENAME. */
int rename(const char *from, const char *to) {
    static int calls;
    int (*real)(const char *, const char *) = dlsym(RTLD_NEXT, "rename");
    if (is_due("AT_RENAME", &calls)) raise(atoi(getenv("SIGNAL")));
    return real(from, to);
}

/* The command MEANWHILE runs once file number AT_FILE is written. */
int fdatasync(int file) {
    static int calls;
    int (*real)(int) = dlsym(RTLD_NEXT, "fdatasync");
    if (is_due("AT_FILE", &calls) && (unsetenv("AT_FILE") || system(getenv("MEANWHILE")))) abort();
    return real(file);
}
