#include "os/thread.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "os/affinity.h"
#include "os/cpu.h"
#include "util/tuning.h"

enum { STACK_SIZE = 32 << 20, DEEP_STACK_BYTES = 6 << 20 };

/*
 * A thread's first use of malloc() or free() reserves 64 MiB of addresses for an arena, and many of ours never need
 * one. So the start arguments are passed in a mapping. For the same reason our threads are marked with a pthread key:
 * the thread-local variables of a library come from malloc().
 */
struct start {
    void *(*main)(void *);
    void *argument;
};

static pthread_key_t mark;
static atomic_bool has_mark;

static void create_mark(void)
{
    has_mark = pthread_key_create(&mark, NULL) == 0;
}

bool thread_is_ours(void)
{
    return has_mark && pthread_getspecific(mark);
}

static void *mark_and_run(void *mapping)
{
    struct start start = *(struct start *)mapping;
    munmap(mapping, sizeof start);
    pthread_setspecific(mark, &mark);
    return start.main(start.argument);
}

/*
 * A thread would inherit its creator's cores and policy, and the creator may be pinned, real-time or idle. Sandboxes
 * restrict the calls that change these, so only what differs is set.
 */
static void schedule_like_process(pthread_attr_t *attributes)
{
    struct affinity process = affinity_of_process();
    struct affinity caller = affinity_of_caller();
    if (!CPU_EQUAL_S(sizeof process.cores, process.cores, caller.cores))
        pthread_attr_setaffinity_np(attributes, sizeof process.cores, process.cores);
    if (sched_getscheduler(0) > SCHED_OTHER && sched_getscheduler(getpid()) == SCHED_OTHER) {
        pthread_attr_setinheritsched(attributes, PTHREAD_EXPLICIT_SCHED);
        pthread_attr_setschedpolicy(attributes, SCHED_OTHER);
    }
}

/* Returns 0 or an error number. */
static int create(pthread_t *thread, struct start *start, bool is_like_process)
{
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    if (is_like_process)
        schedule_like_process(&attributes);
    error = pthread_create(thread, &attributes, mark_and_run, start);
    pthread_attr_destroy(&attributes);
    return error;
}

/* The kernel kills a process that faults with the signal blocked, past any crash handler of the host's. */
static void block_all_but_faults(sigset_t *before)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, before);
}

bool thread_start(pthread_t *thread, const char *name, void *(*main)(void *), void *argument)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_mark);
    if (!has_mark)
        return false;
    struct start *start = mmap(NULL, sizeof *start, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return false;
    *start = (struct start){main, argument};

    /* A thread inherits its signal mask and its floating-point state from its creator. */
    sigset_t callers_signals;
    block_all_but_faults(&callers_signals);
    uint32_t callers_float_state = cpu_enter_float_state();

    /* If the kernel refuses the cores or the policy, the caller's will do. */
    int error = create(thread, start, true);
    if (error && error != EAGAIN)
        error = create(thread, start, false);
    if (error)
        munmap(start, sizeof *start);
    else
        pthread_setname_np(*thread, name);

    cpu_restore_float_state(callers_float_state);
    pthread_sigmask(SIG_SETMASK, &callers_signals, NULL);
    return !error;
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

bool thread_wait_for(pthread_cond_t *condition, pthread_mutex_t *lock, uint64_t nanoseconds)
{
    uint64_t deadline = cpu_nanoseconds() + nanoseconds;
    struct timespec time = {(time_t)(deadline / 1000000000), (long)(deadline % 1000000000)};
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &time) == 0;
}

struct stack {
    uintptr_t lowest;
    size_t size;
};

static struct stack find_stack(void)
{
    /* For the first thread, pthread_getattr_np() would read /proc. Its stack begins just above the AT_RANDOM bytes. */
    if (gettid() == getpid()) {
        struct rlimit limit;
        size_t size = getrlimit(RLIMIT_STACK, &limit) == 0 ? MIN(limit.rlim_cur, 2 * (size_t)DEEP_STACK_BYTES) : 0;
        return (struct stack){getauxval(AT_RANDOM) - size, size};
    }
    pthread_attr_t attributes;
    void *lowest = NULL;
    size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &lowest, &size);
        pthread_attr_destroy(&attributes);
    }
    return (struct stack){(uintptr_t)lowest, size};
}

/* Gives 0 on a stack that the thread did not start with, such as a coroutine's. */
static size_t bytes_left(void)
{
    static _Thread_local struct stack stack;
    if (!stack.size)
        stack = find_stack();
    size_t left = (uintptr_t)__builtin_frame_address(0) - stack.lowest;
    return left < stack.size ? left : 0;
}

static bool run_with_stack(size_t bytes, const char *name, void *(*work)(void *context), void *context)
{
    pthread_t thread;
    if (bytes_left() >= bytes)
        work(context);
    else if (thread_start(&thread, name, work, context))
        pthread_join(thread, NULL);
    else
        return false;
    return true;
}

bool thread_run_on_deep_stack(void *(*work)(void *context), void *context)
{
    return run_with_stack(DEEP_STACK_BYTES, "tuff-compiler", work, context);
}

bool thread_run_with_stack(size_t bytes, void *(*work)(void *context), void *context)
{
    assert(bytes < STACK_SIZE / 2);
    return run_with_stack(bytes, "tuff-stack", work, context);
}

struct thread_identity thread_identify(void)
{
    struct thread_identity identity = {.process = getpid(), .thread = gettid()};
    prctl(PR_GET_NAME, identity.name);
    return identity;
}
