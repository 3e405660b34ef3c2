#include "os/thread.h"

#include <sched.h>
#include <signal.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "os/cpu.h"
#include "util/tuning.h"

enum { STACK_SIZE = 32 << 20, DEEP_STACK_BYTES = 6 << 20 };

bool thread_start(pthread_t *thread, const char *name, void *(*main)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return false;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    /* A thread inherits both from its creator. Faults stay open for the host's own crash handlers. */
    sigset_t blocked, callers_signals;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGSYS);
    pthread_sigmask(SIG_SETMASK, &blocked, &callers_signals);
    uint32_t callers_float_state = cpu_enter_float_state();

    bool started = pthread_create(thread, &attributes, main, argument) == 0;
    if (started)
        pthread_setname_np(*thread, name);

    cpu_restore_float_state(callers_float_state);
    pthread_sigmask(SIG_SETMASK, &callers_signals, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

bool thread_keep_spinning(uint64_t *since)
{
    uint64_t now = cpu_nanoseconds();
    if (!*since)
        *since = now;
    if (now - *since > TUNE_SPIN_NANOSECONDS)
        return false;
    sched_yield();
    return true;
}

/* 0 on a stack that the thread did not start with, such as a coroutine's. */
static size_t bytes_left(void)
{
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);

    /* For the first thread, pthread_getattr_np() would read /proc. Its stack begins just above these bytes. */
    if (gettid() == getpid()) {
        struct rlimit limit;
        size_t used = getauxval(AT_RANDOM) - here;
        size_t size = getrlimit(RLIMIT_STACK, &limit) == 0 ? MIN(limit.rlim_cur, 2 * (size_t)DEEP_STACK_BYTES) : 0;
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
    if (bytes_left() >= DEEP_STACK_BYTES)
        work(context);
    else if (thread_start(&thread, "tuff-compiler", work, context))
        pthread_join(thread, NULL);
    else
        return false;
    return true;
}

struct thread_identity thread_identify(void)
{
    struct thread_identity identity = {.process = getpid(), .thread = gettid()};
    prctl(PR_GET_NAME, identity.name);
    return identity;
}
