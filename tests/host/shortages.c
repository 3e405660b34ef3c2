/* Too few threads, cores or bytes, and no right to map code. The definitions here take the place of libc's. */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "children.h"

enum { EXIT_REFUSED = 9, MIB = 1 << 20, LARGE = 1024 };

static atomic_int threads_left = INT32_MAX, refusals;
static bool forbids_code;

static __typeof__(pthread_create) *create;

/* Beforehand, since dlsym() takes the dynamic loader's lock, which a scenario may hold while threads start. */
__attribute__((constructor)) static void find_pthread_create(void)
{
    create = dlsym(RTLD_NEXT, "pthread_create");
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*main)(void *), void *argument)
{
    if (threads_left-- > 0)
        return create(thread, attributes, main, argument);
    refusals++;
    return EAGAIN;
}

int mprotect(void *address, size_t size, int protection)
{
    if (!forbids_code || !(protection & PROT_EXEC))
        return (int)syscall(SYS_mprotect, address, size, protection);
    refusals++;
    errno = EACCES;
    return -1;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void paint_until_hot(void)
{
    struct painting painting = painting_create(5, LARGE);
    for (uint32_t i = 0; i < 3; i++)
        paint(&painting, i);
}

static void leave_refused(void)
{
    VkResult result = gpu.last_failure;
    REQUIRE(result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
            result == VK_ERROR_DEVICE_LOST);
    gpu.on_failure = NULL;
    gpu_close();
    exit(EXIT_REFUSED);
}

/* Whether a process with this shortage painted correctly. If not, it must have got an error, and ended in good order.
 */
static bool paints_in_spite_of(void (*cause_shortage)(long amount), long amount)
{
    pid_t child = fork();
    if (child == 0) {
        gpu_open();
        cause_shortage(amount);
        gpu.on_failure = leave_refused;
        paint_until_hot();
        gpu_close();
        exit(EXIT_SUCCESS);
    }
    int status;
    REQUIRE(waitpid(child, &status, 0) == child);
    if (!WIFEXITED(status) || (WEXITSTATUS(status) != EXIT_SUCCESS && WEXITSTATUS(status) != EXIT_REFUSED))
        gpu_fail("with %ld, the process ended with the status %#x", amount, status);
    return status == 0;
}

static void limit_threads(long count)
{
    threads_left = (int)count;
}

SCENARIO(threads_that_cannot_start)
{
    REQUIRE(!paints_in_spite_of(limit_threads, 0));
    for (long count = 1; count <= 3; count++)
        REQUIRE(paints_in_spite_of(limit_threads, count));
}

static void limit_memory(long mebibytes)
{
    rlim_t limit = usage_now().mapped_bytes + mebibytes * MIB;
    REQUIRE(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0);
}

SCENARIO(out_of_memory_at_any_point)
{
    REQUIRE(!paints_in_spite_of(limit_memory, 0));
    for (long mebibytes = 3; mebibytes < 512; mebibytes += 3 + mebibytes / 32)
        paints_in_spite_of(limit_memory, mebibytes);
    REQUIRE(paints_in_spite_of(limit_memory, 4096));
}

SCENARIO(code_that_cannot_be_mapped)
{
    forbids_code = true;
    gpu_open();
    paint_until_hot();
    gpu_close();
    REQUIRE(refusals > 0);
}

static void fill_the_cache(void)
{
    gpu_open();
    paint_until_hot();
    await_compiles();
    gpu_close();
}

/* One line says why, and nothing is compiled in vain. */
static void paint_without_the_right_to_map_code(void)
{
    forbids_code = true;
    gpu_open();
    paint_until_hot();
    await_compiles();
    gpu_close();
    REQUIRE(refusals > 0 && lines_with("cannot map the code") == 1 && !llvm_is_loaded());
}

SCENARIO(cached_code_that_cannot_be_mapped)
{
    setenv("TUFF_CACHE", scratch_directory(), 1);
    in_child(fill_the_cache);
    in_child(paint_without_the_right_to_map_code);
}

SCENARIO(one_core_gets_no_workers)
{
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    REQUIRE(sched_setaffinity(0, sizeof cores, &cores) == 0);
    unsetenv("TUFF_THREADS");
    gpu_open();
    paint_until_hot();
    await_compiles();
    REQUIRE(usage_now().threads == 3); /* this one, the queue's, and its sleeping watchdog */
    gpu_close();
}

SCENARIO(an_idle_device_uses_no_cpu)
{
    gpu_open();
    paint_until_hot();
    usleep(200000);
    struct rusage before, after;
    clock_t start = clock();
    getrusage(RUSAGE_SELF, &before);
    usleep(500000);
    getrusage(RUSAGE_SELF, &after);
    REQUIRE(after.ru_nvcsw - before.ru_nvcsw <= 2 && clock() - start < CLOCKS_PER_SEC / 100);
    gpu_close();
}
