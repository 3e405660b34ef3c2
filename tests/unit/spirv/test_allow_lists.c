/* The front end accepts what the device offers, and refuses the rest by name. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "icd/device/capabilities.h"
#include "small_module.h"
#include "spirv/spirv.h"
#include "util/log.h"

static char last_line[256];

static void keep_line(const char *line)
{
    snprintf(last_line, sizeof last_line, "%s", line);
}

static void translate(struct arena *arena, void *module)
{
    static const struct set_layout sets[MAX_DESCRIPTOR_SETS];
    struct spirv_source source = {module, sizeof(struct small_module) / sizeof(uint32_t), STAGE_COMPUTE, "main",
                                  .sets = sets};
    spirv_translate(arena, &(struct compile_options){0}, &source);
}

static bool is_accepted(struct small_module module)
{
    struct fallible_arena memory = {0};
    *last_line = '\0';
    enum arena_failure failure = arena_try(&memory, translate, &module);
    fallible_arena_free(&memory);
    return failure == ARENA_SUCCESS;
}

static void check_refusal(struct small_module module, const char *words)
{
    assert_false(is_accepted(module));
    if (!strstr(last_line, words))
        fail_msg("'%s' is missing from: %s", words, last_line);
}

static void the_capabilities_are_those_that_the_device_enables(void **state UNUSED)
{
    struct properties properties;
    offered_properties(&properties);
    const struct {
        uint32_t capability;
        bool is_enabled;
    } rows[] = {
#include "vulkan_capabilities.h"
    };
    for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
        struct small_module module = small_module();
        module.capability = rows[i].capability;
        if (is_accepted(module) != rows[i].is_enabled)
            fail_msg("capability %u should be %s", module.capability, rows[i].is_enabled ? "accepted" : "refused");
    }
}

static void a_capability_is_refused_by_name(void **state UNUSED)
{
    struct small_module module = small_module();
    module.capability = SpvCapabilityKernel;
    check_refusal(module, "the capability Kernel is not supported");
}

static void an_execution_mode_is_refused_by_name(void **state UNUSED)
{
    struct small_module module = small_module();
    module.execution_mode = SpvExecutionModeInitializer;
    check_refusal(module, "the execution mode Initializer is not supported");
    module.execution_mode = 999999;
    check_refusal(module, "unknown execution mode 999999");
}

static void a_built_in_is_refused_by_name(void **state UNUSED)
{
    struct small_module module = small_module();
    module.built_in = SpvBuiltInWarpIDNV;
    check_refusal(module, "the built-in WarpIDNV is not supported");
}

static void a_float_encoding_is_refused_by_name(void **state UNUSED)
{
    struct small_module module = small_module();
    module.float_type[0] = OPCODE(TypeFloat, 4);
    module.float_type[2] = 16;
    module.float_type[3] = SpvFPEncodingFloat8UnsignedE8M0EXT;
    check_refusal(module, "the float encoding Float8UnsignedE8M0EXT is not supported");
    module.float_type[3] = SpvFPEncodingFloat8E4M3EXT;
    check_refusal(module, "cannot have 16 bits");
}

int main(void)
{
    log_set_listener(keep_line);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_capabilities_are_those_that_the_device_enables),
        cmocka_unit_test(a_capability_is_refused_by_name),
        cmocka_unit_test(an_execution_mode_is_refused_by_name),
        cmocka_unit_test(a_built_in_is_refused_by_name),
        cmocka_unit_test(a_float_encoding_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
