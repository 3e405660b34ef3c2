/* What the tests of the IR share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>

#include "ir/passes.h"

#include <cmocka.h>

typedef struct ir_program pass_function(struct arena *arena, const struct ir_program *program);

/* The passes under short names, and two more: "copy" only rebuilds, and "simplify" also drops what that leaves dead. */
pass_function *find_pass(const char *name);

extern struct arena test_arena;

/* Runs tests that use test_arena, and turns their count of failures into an exit status. */
int run_with_arena(int (*tests)(void));

/* Fails the test on a syntax error. */
struct ir_program parse_or_fail(const char *text);
