/* A process that exits waits for a compile that is under way. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/thread.h"
#include "util/exit_wait.h"

static int pipe_ends[2];

static void *compile_slowly(UNUSED void *argument)
{
    usleep(20000);
    if (write(pipe_ends[1], "x", 1) == 1)
        exit_wait_end_compile();
    return NULL;
}

static void test_a_compile_outlasts_main(UNUSED void **state)
{
    assert_int_equal(pipe(pipe_ends), 0);
    pid_t child = fork();
    if (child == 0) {
        pthread_t thread;
        exit_wait_begin_compile();
        exit(!thread_start(&thread, "compile", compile_slowly, NULL));
    }
    close(pipe_ends[1]);
    char byte;
    assert_int_equal(read(pipe_ends[0], &byte, 1), 1);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_a_compile_outlasts_main)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
