/* Usage: cases [GROUP or CASE]... */
#include "harness.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <xxhash.h>

#define MAX_CASES 1024

static struct test_case {
    const char *file, *name;
    void (*run)(void);
} cases[MAX_CASES];
static size_t case_count;

static struct {
    char round[128];
    uint64_t digest;
    uint32_t seed;
} current;

void register_case(const char *file, const char *name, void (*run)(void))
{
    if (case_count == MAX_CASES)
        gpu_fail("there are more than %d cases", MAX_CASES);
    cases[case_count++] = (struct test_case){basename(file), name, run};
}

void describe_round(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current.round, sizeof current.round, format, arguments);
    va_end(arguments);
}

static _Noreturn void leave_failed_case(void)
{
    if (*current.round)
        print_error("in the round: %s\n", current.round);
    fail();
    abort();
}

void fail_case(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    leave_failed_case();
}

void skip_case(const char *reason)
{
    printf("skipped: %s\n", reason);
    skip();
    abort();
}

bool is_offered(bool offered, const char *what)
{
    if (!offered && device_is_tuff())
        fail_case("Tuff does not offer %s", what);
    if (!offered)
        printf("skipped: the driver does not offer %s\n", what);
    return offered;
}

void leave_case_without(const char *what)
{
    is_offered(false, what);
    skip();
    abort();
}

void need(const char *name)
{
    need_that(device_has(name), name);
}

void digest_results(const void *results, size_t size)
{
    current.digest = XXH64(results, size, current.digest);
}

void check_words(const uint32_t *actual, const uint32_t *expected, size_t count)
{
    digest_results(actual, sizeof *actual * count);
    for (size_t i = 0; i < count; i++)
        if (actual[i] != expected[i])
            fail_case("word %zu is %#x, not %#x", i, actual[i], expected[i]);
}

static void free_case_memory(VkDevice device, void *memory, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)allocator;
    free(memory);
}

void *case_memory(size_t size)
{
    void *memory = gpu_host_memory(size);
    gpu_own(free_case_memory, memory);
    return memory;
}

uint32_t any_bits(void)
{
    return random_bits(&current.seed);
}

uint32_t any_below(uint32_t limit)
{
    return any_bits() % limit;
}

float any_between(float low, float high)
{
    return random_between(&current.seed, low, high);
}

struct buffer any_words(size_t count)
{
    struct buffer buffer = buffer_create(sizeof(uint32_t) * count, NULL);
    for (size_t i = 0; i < count; i++)
        ((uint32_t *)buffer.data)[i] = any_bits();
    return buffer;
}

static void run_case(void **state)
{
    /* cmocka's handlers would jump from a crashed thread of the driver onto this thread's stack. */
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE};
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        signal(crashes[i], SIG_DFL);

    const struct test_case *test = *state;
    memset(&current, 0, sizeof current);
    gpu.on_failure = leave_failed_case;
    test->run();
    gpu.on_failure = NULL;
    printf("digest %s %016" PRIx64 "\n", test->name, current.digest);
}

static int release_objects(void **state)
{
    (void)state;
    gpu.on_failure = NULL;
    gpu_release_objects();
    return 0;
}

static bool is_selected(const struct test_case *test, char **names)
{
    for (char **name = names; *name; name++) {
        size_t length = strlen(*name);
        if (strcmp(*name, test->name) == 0 || (strncmp(*name, test->file, length) == 0 && test->file[length] == '.'))
            return true;
    }
    return !*names;
}

int main(int argc, char **argv)
{
    (void)argc;
    static struct CMUnitTest selected[MAX_CASES];
    size_t count = 0;
    for (struct test_case *test = cases; test < cases + case_count; test++)
        if (is_selected(test, argv + 1))
            selected[count++] = (struct CMUnitTest){test->name, run_case, NULL, release_objects, test};
    if (count == 0)
        gpu_fail("no group or case has such a name");

    full_device_open();
    int failures = _cmocka_run_group_tests("vulkan", selected, count, NULL, NULL);
    full_device_close();
    return failures != 0;
}
