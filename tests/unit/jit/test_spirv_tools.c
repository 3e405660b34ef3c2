/* Disassembly and validation in the back end. Usage: test_spirv_tools BACKEND.so */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "../spirv/small_module.h"
#include "jit/backend.h"
#include "os/library.h"

static const struct backend *backend;
static struct fallible_arena memory;

/* Every version of the library knows all of it. */
static struct small_module plain_module(void)
{
    struct small_module module = small_module();
    const uint32_t no_second_mode[] = {OPCODE(SourceExtension, 3), 0x20202020};
    memcpy(&module.entry_point[ARRAY_SIZE(module.entry_point) - 2], no_second_mode, sizeof no_second_mode);
    module.execution_mode = 0;
    return module;
}

static struct spirv_report run(spirv_tool *tool, struct small_module module)
{
    const uint32_t *words = fallible_arena_copy(&memory, &module, sizeof module);
    return tool(&memory, words, sizeof module / sizeof *words);
}

static void check_mentions(const char *text, const char *words)
{
    if (!text || !strstr(text, words))
        fail_msg("'%s' is missing from: %s", words, text ? text : "nothing");
}

static void a_module_is_disassembled_with_names(void **state UNUSED)
{
    check_mentions(run(backend->disassemble, plain_module()).text, "BuiltIn LocalInvocationIndex");
}

static void a_valid_module_has_no_finding(void **state UNUSED)
{
    struct spirv_report report = run(backend->validate, plain_module());
    assert_null(report.text);
    assert_null(report.error);
}

static void a_fault_is_found(void **state UNUSED)
{
    struct small_module module = plain_module();
    module.built_in = SpvBuiltInWorkgroupId;
    check_mentions(run(backend->validate, module).text, "WorkgroupId");
}

static void a_newer_module_is_not_judged(void **state UNUSED)
{
    struct small_module modules[] = {plain_module(), plain_module(), plain_module()};
    modules[0].capability = 999999;
    modules[1].header[1] = 0x16300;
    memcpy(modules[2].extension, "SPV_XYZ", strlen("SPV_XYZ"));
    for (size_t i = 0; i < ARRAY_SIZE(modules); i++) {
        modules[i].built_in = SpvBuiltInWorkgroupId;
        struct spirv_report report = run(backend->validate, modules[i]);
        assert_null(report.text);
        check_mentions(report.error, "is older than the module");
    }
    check_mentions(run(backend->disassemble, modules[0]).error, "is older than the module");
}

int main(int argc, char **argv)
{
    const char *error = "usage: test_spirv_tools BACKEND.so";
    backend = argc == 2 ? library_load_symbol(argv[1], BACKEND_SYMBOL, &error) : NULL;
    if (!backend) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_module_is_disassembled_with_names),
        cmocka_unit_test(a_valid_module_has_no_finding),
        cmocka_unit_test(a_fault_is_found),
        cmocka_unit_test(a_newer_module_is_not_judged),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    fallible_arena_free(&memory);
    return failures;
}
