#include "errors.h"

#include <string.h>
#include <unistd.h>

static FILE *caught_errors;
static int real_errors;

void catch_errors(void)
{
    caught_errors = tmpfile();
    real_errors = dup(STDERR_FILENO);
    if (!caught_errors || real_errors < 0)
        fail_case("standard error cannot be redirected");
    dup2(fileno(caught_errors), STDERR_FILENO);
}

char *read_and_close(FILE *file)
{
    const size_t most = 1 << 16;
    char *text = case_memory(most + 1);
    if (!file)
        fail_case("the file did not open");
    assert_true(pread(fileno(file), text, most, 0) >= 0);
    fclose(file);
    return text;
}

char *errors_caught(void)
{
    dup2(real_errors, STDERR_FILENO);
    close(real_errors);
    return read_and_close(caught_errors);
}

void check_mentions(const char *text, const char *words)
{
    if (!strstr(text, words))
        fail_case("'%s' is missing from: %s", words, text);
}
