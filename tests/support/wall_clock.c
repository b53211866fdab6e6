/* Preloaded into a process, this moves its wall clock by the whole hours written in the file $WALL_CLOCK_FILE.
   The monotonic clock is left alone, as when NTP steps the time. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
    static int (*real)(clockid_t, struct timespec *);
    if (!real) real = dlsym(RTLD_NEXT, "clock_gettime");
    int result = real(clock, now);
    if (clock == CLOCK_REALTIME) {
        char hours[8] = {0};
        int file = open(getenv("WALL_CLOCK_FILE"), O_RDONLY);
        if (read(file, hours, sizeof hours - 1) > 0) now->tv_sec += 3600 * atoi(hours);
        close(file);
    }
    return result;
}

int gettimeofday(struct timeval *now, void *zone) {
    struct timespec exact;
    int result = clock_gettime(CLOCK_REALTIME, &exact);
    *now = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
    return result;
}
