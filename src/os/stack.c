#include "os/stack.h"

#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

#include "util/pool.h"

enum { NEEDED_BYTES = 6 << 20 };

/* 0 on a stack that the thread did not start with, such as a coroutine's. */
static size_t bytes_left(void)
{
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);

    /* For the first thread, pthread_getattr_np() would read /proc. Its stack begins just above these bytes. */
    if (gettid() == getpid()) {
        struct rlimit limit;
        size_t used = getauxval(AT_RANDOM) - here;
        size_t size = getrlimit(RLIMIT_STACK, &limit) == 0 ? MIN(limit.rlim_cur, 2 * (size_t)NEEDED_BYTES) : 0;
        return used < size ? size - used : 0;
    }
    pthread_attr_t attributes;
    void *lowest;
    size_t size;
    if (pthread_getattr_np(pthread_self(), &attributes))
        return 0;
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
    return here - (uintptr_t)lowest < size ? here - (uintptr_t)lowest : 0;
}

bool thread_run_on_deep_stack(void *(*work)(void *context), void *context)
{
    pthread_t thread;
    if (bytes_left() >= NEEDED_BYTES)
        work(context);
    else if (thread_start(&thread, "tuff-compiler", work, context))
        pthread_join(thread, NULL);
    else
        return false;
    return true;
}
