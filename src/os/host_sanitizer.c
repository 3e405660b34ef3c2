#include "os/host_sanitizer.h"

#include "util/macros.h"

#define OF_RUNTIME(symbol) __asm__(symbol) __attribute__((weak, visibility("default")))

extern void ignore_begin(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsBegin");
extern void ignore_end(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsEnd");
extern void release(void *address) OF_RUNTIME("__tsan_release");
extern void acquire(void *address) OF_RUNTIME("__tsan_acquire");

#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define FIRST_UNSEEN LLVM_CODE
#else
#define FIRST_UNSEEN DRIVER_CODE
#endif

static bool is_half_seen(int code)
{
    return code >= FIRST_UNSEEN && release && acquire && ignore_begin && ignore_end;
}

/* The runtime has one switch for reads and writes. */
void host_sanitizer_look_away(enum unseen_code code)
{
    if (is_half_seen(code))
        ignore_begin(__FILE__, __LINE__);
}

void host_sanitizer_look_back(enum unseen_code code)
{
    if (is_half_seen(code))
        ignore_end(__FILE__, __LINE__);
}

void host_sanitizer_release(void *address)
{
    if (is_half_seen(DRIVER_CODE))
        release(address);
}

void host_sanitizer_acquire(void *address)
{
    if (is_half_seen(DRIVER_CODE))
        acquire(address);
}
