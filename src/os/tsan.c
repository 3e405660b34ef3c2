#include "os/tsan.h"

#include "util/macros.h"

#define OF_RUNTIME(symbol) __asm__(symbol) __attribute__((weak, visibility("default")))

extern void ignore_begin(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsBegin");
extern void ignore_end(const char *file, int line) OF_RUNTIME("AnnotateIgnoreReadsEnd");
extern void release(void *address) OF_RUNTIME("__tsan_release");
extern void acquire(void *address) OF_RUNTIME("__tsan_acquire");

#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define DRIVER_IS_INSTRUMENTED true
#else
#define DRIVER_IS_INSTRUMENTED false
#endif

/* Whether ThreadSanitizer is running, but sees only the library calls of this code and not its atomics. */
static bool lacks_instrumentation(enum tsan_scope code)
{
    return (code == LLVM_CODE || !DRIVER_IS_INSTRUMENTED) && release && acquire && ignore_begin && ignore_end;
}

/* Despite its name, the annotation for reads covers writes too. */
void tsan_ignore_begin(enum tsan_scope code)
{
    if (lacks_instrumentation(code))
        ignore_begin(__FILE__, __LINE__);
}

void tsan_ignore_end(enum tsan_scope code)
{
    if (lacks_instrumentation(code))
        ignore_end(__FILE__, __LINE__);
}

void tsan_release(void *address)
{
    if (lacks_instrumentation(DRIVER_CODE))
        release(address);
}

void tsan_acquire(void *address)
{
    if (lacks_instrumentation(DRIVER_CODE))
        acquire(address);
}
