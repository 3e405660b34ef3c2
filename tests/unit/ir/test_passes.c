/*
 * Runs the cases of one file in cases/, whose name says what is tested. A case is a line `=== its name`, a program, a
 * line `=>` and what is expected:
 *
 *     PASS.ir        the program after the pass, with any names; nothing at all if the pass must leave it alone
 *     parse.ir       the syntax error, or the printed program
 *     validate.ir    the finding
 *     divergence.ir  no `=>`: each line's comment is what the analysis finds, and no comment means uniform
 */
#include <libgen.h>
#include <stdio.h>

#include "ir/divergence.h"
#include "ir/parse.h"
#include "support.h"

struct text_case {
    char *input, *expected;
};

static char *path, *subject;

/* Ends `text` at the first `separator` and returns what follows that; NULL if there is none. */
static char *split(char *text, const char *separator)
{
    char *found = strstr(text, separator);
    if (!found)
        return NULL;
    *found = '\0';
    return found + strlen(separator);
}

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length && strchr(" \n", text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \n");
}

static void expect_text(const char *text, const char *expected)
{
    if (strcmp(text, expected) != 0)
        fail_msg("got\n%s\ninstead of\n%s", text, expected);
}

static void expect_valid(const struct ir_program *program)
{
    const char *fault = ir_validate(&test_arena, program);
    if (fault)
        fail_msg("%s in\n%s", fault, ir_print(&test_arena, program));
}

static void test_pass(void **state)
{
    const struct text_case *c = *state;
    struct ir_program input = parse_or_fail(c->input), expected = c->expected ? parse_or_fail(c->expected) : input;
    struct ir_program output = find_pass(subject)(&test_arena, &input);
    expect_text(ir_print(&test_arena, &output), ir_print(&test_arena, &expected));
    expect_valid(&output);
}

static void test_parser(void **state)
{
    const struct text_case *c = *state;
    struct ir_program program;
    const char *fault = ir_parse(&test_arena, c->input, &program);
    expect_text(fault ? fault : trim(ir_print(&test_arena, &program)), trim(c->expected));
}

static void test_validator(void **state)
{
    const struct text_case *c = *state;
    struct ir_program program = parse_or_fail(c->input);
    const char *fault = ir_validate(&test_arena, &program);
    expect_text(fault ? fault : "valid", trim(c->expected));
}

static const char *describe(struct ir_divergence lanes)
{
    static char text[64];
    char stride[32];
    snprintf(stride, sizeof stride, " stride %d", lanes.stride);
    const char *kind = ir_is_uniform(lanes) ? "" : lanes.kind == IR_LANES_VARYING ? " varying" : stride;
    snprintf(text, sizeof text, "%s%s%s", kind, lanes.divergent ? " divergent" : "", lanes.leaks ? " leaks" : "");
    return trim(text);
}

static void test_divergence(void **state)
{
    const struct text_case *c = *state;
    struct ir_program program = parse_or_fail(c->input);
    expect_valid(&program);
    const struct ir_divergence *lanes = ir_analyze_divergence(&test_arena, &program);
    char *rest = c->input;
    ir_for_each(value, &program) {
        if (ir_is_literal(ir_at(&program, value)))
            continue;
        char *line = strsep(&rest, "\n"), *comment = split(line, ";");
        const char *expected = comment ? trim(comment) : "";
        if (strcmp(describe(lanes[value]), expected) != 0)
            fail_msg("`%s` is \"%s\" instead of \"%s\"", trim(line), describe(lanes[value]), expected);
    }
}

static char *read_file(void)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return NULL;
    LIST(char) text = {0};
    for (int c; (c = fgetc(file)) != EOF;)
        LIST_PUSH(&test_arena, text, (char)c);
    LIST_PUSH(&test_arena, text, '\0');
    fclose(file);
    return text.items;
}

static int run_cases(void)
{
    char *text = read_file();
    char *rest = text ? split(text, "=== ") : NULL;
    if (!rest) {
        print_error("no cases in %s\n", path);
        return 1;
    }
    subject = basename(path);
    split(subject, ".");
    CMUnitTestFunction test = strcmp(subject, "parse") == 0        ? test_parser
                              : strcmp(subject, "validate") == 0   ? test_validator
                              : strcmp(subject, "divergence") == 0 ? test_divergence
                                                                   : test_pass;
    LIST(struct CMUnitTest) tests = {0};
    for (char *name; (name = rest);) {
        rest = split(name, "\n=== ");
        struct text_case *c = ARENA_NEW(&test_arena, struct text_case, 1);
        c->input = split(name, "\n");
        c->expected = split(c->input, "\n=>\n");
        LIST_PUSH(&test_arena, tests, (struct CMUnitTest){name, test, .initial_state = c});
    }
    return _cmocka_run_group_tests(subject, tests.items, tests.count, NULL, NULL);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        print_error("usage: %s cases/NAME.ir\n", argv[0]);
        return 2;
    }
    path = argv[1];
    return run_with_arena(run_cases);
}
