#include "os/tsan.h"

#include "util/macros.h"

#define OF_RUNTIME(symbol) __asm__(symbol) __attribute__((weak, visibility("default")))

extern void ignore_begin(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsBegin");
extern void ignore_end(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsEnd");
extern void release(void *address) OF_RUNTIME("__tsan_release");
extern void acquire(void *address) OF_RUNTIME("__tsan_acquire");

#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define FIRST_IGNORED LLVM_CODE
#else
#define FIRST_IGNORED DRIVER_CODE
#endif

static bool is_half_seen(int code)
{
    return code >= FIRST_IGNORED && release && acquire && ignore_begin && ignore_end;
}

/* The runtime has one switch for reads and writes. */
void tsan_ignore_begin(enum tsan_scope code)
{
    if (is_half_seen(code))
        ignore_begin(__FILE__, __LINE__);
}

void tsan_ignore_end(enum tsan_scope code)
{
    if (is_half_seen(code))
        ignore_end(__FILE__, __LINE__);
}

void tsan_release(void *address)
{
    if (is_half_seen(DRIVER_CODE))
        release(address);
}

void tsan_acquire(void *address)
{
    if (is_half_seen(DRIVER_CODE))
        acquire(address);
}
