#include "util/host_sanitizer.h"

#include "util/macros.h"

#define OF_RUNTIME(symbol) __asm__(symbol) __attribute__((weak, visibility("default")))

extern void ignore_begin(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsBegin");
extern void ignore_end(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsEnd");
extern void release(void *address) OF_RUNTIME("__tsan_release");
extern void acquire(void *address) OF_RUNTIME("__tsan_acquire");

static bool is_watched(void)
{
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
    return false;
#else
    return release && acquire && ignore_begin && ignore_end;
#endif
}

/* The runtime has one switch for reads and writes. */
void host_sanitizer_look_away(void)
{
    if (is_watched())
        ignore_begin(__FILE__, __LINE__);
}

void host_sanitizer_look_back(void)
{
    if (is_watched())
        ignore_end(__FILE__, __LINE__);
}

void host_sanitizer_release(void *address)
{
    if (is_watched())
        release(address);
}

void host_sanitizer_acquire(void *address)
{
    if (is_watched())
        acquire(address);
}
