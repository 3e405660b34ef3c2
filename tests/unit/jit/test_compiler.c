/* The front end on damaged modules, and the back end on each instruction set, whether this CPU has it or not. */
#include <dlfcn.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "ir/passes.h"
#include "jit/backend.h"
#include "jit/link.h"
#include "lower/lower.h"
#include "spirv/spirv.h"
#include "util/log.h"

#include <cmocka.h>

enum { MAX_WORDS = 4096, HEADER_WORDS = 5, SEEDED_ROUNDS = 3000 };

static uint32_t module[MAX_WORDS];
static size_t module_words;
static const struct backend *backend;
static const struct compile_options options;
static struct fallible_arena memory;
static struct arena arena = {.memory = &memory};

static const struct binding_layout bindings[] = {
    {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 0, 1, 0, sizeof(struct combined_descriptor)},
    {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 0, 1, sizeof(struct combined_descriptor), sizeof(struct buffer_descriptor)},
};
static const struct set_layout sets[MAX_DESCRIPTOR_SETS] = {{ARRAY_SIZE(bindings), bindings}};

static char last_line[256];

static void keep_line(const char *line)
{
    snprintf(last_line, sizeof last_line, "%s", line);
}

/* False if the module is refused. */
static bool translate(const uint32_t *words, size_t count, const char *entry_point, struct shader_ir *shader)
{
    static jmp_buf on_failure;
    fallible_arena_reset(arena.memory);
    arena.on_failure = &on_failure;
    if (setjmp(on_failure))
        return false;
    struct spirv_source source = {words, count, STAGE_FRAGMENT, entry_point, .sets = sets};
    *shader = spirv_translate(&arena, &options, &source);
    shader->program = ir_optimize_shader(&arena, &options, &shader->program, &shader->info);
    shader_gather_info(shader);
    return true;
}

static bool accepts(const uint32_t *words, size_t count)
{
    struct shader_ir shader;
    return translate(words, count, "main", &shader);
}

static void check_refusal(const uint32_t *words, size_t count, const char *entry_point, const char *cause)
{
    struct shader_ir shader;
    *last_line = '\0';
    assert_false(translate(words, count, entry_point, &shader));
    if (!strstr(last_line, cause))
        fail_msg("'%s' is missing from: %s", cause, last_line);
}

static void every_truncation_is_refused(void **state UNUSED)
{
    assert_true(accepts(module, module_words));
    for (size_t count = 0; count < module_words; count++)
        assert_false(accepts(module, count));
}

static void a_byte_swapped_module_gives_the_same_shader(void **state UNUSED)
{
    struct shader_ir shader;
    uint32_t swapped[MAX_WORDS];
    for (size_t i = 0; i < module_words; i++)
        swapped[i] = __builtin_bswap32(module[i]);
    assert_true(translate(module, module_words, "main", &shader));
    uint32_t instructions = shader.program.code.count;
    assert_true(translate(swapped, module_words, "main", &shader));
    assert_int_equal(shader.program.code.count, instructions);
}

static void each_refusal_names_its_cause(void **state UNUSED)
{
    uint32_t words[MAX_WORDS] = {0};
    check_refusal(module, 0, "main", "0 bytes are too few");
    check_refusal(module, module_words - 1, "main", "cut short");
    check_refusal(module, module_words, "other", "no fragment entry point named \"other\"");
    snprintf((char *)words, sizeof words, "#version 450\nvoid main() {}\n");
    check_refusal(words, 8, "main", "it is not SPIR-V");
    memcpy(words, module, sizeof words);
    words[HEADER_WORDS + 1] = 999999;
    check_refusal(words, module_words, "main", "unknown capability 999999");
}

/* Either answer is fine; a crash or an invalid program is not. */
static void a_damaged_word_gives_a_refusal_or_a_valid_program(void **state UNUSED)
{
    uint32_t seed = 1, accepted = 0;
    for (unsigned round = 0; round < SEEDED_ROUNDS; round++) {
        uint32_t words[MAX_WORDS];
        memcpy(words, module, sizeof words);
        seed = seed * 1664525 + 1013904223;
        uint32_t *word = &words[HEADER_WORDS + (seed >> 8) % (module_words - HEADER_WORDS)];
        *word = round % 2 ? *word ^ 1U << seed % 8 : module[(seed >> 4) % module_words];

        struct shader_ir shader;
        if (translate(words, module_words, "main", &shader)) {
            assert_null(ir_validate(&arena, &shader.program));
            accepted++;
        }
    }
    assert_in_range(accepted, 1, SEEDED_ROUNDS - 1);
}

static void check_code(enum isa isa, const char *widest_register, VkFormat texture, bool one_triangle)
{
    struct shader_ir shader;
    assert_true(translate(module, module_words, "main", &shader));
    struct stage_key key = {.inputs = shader.info.inputs, .inlines_images = true, .width = SUBGROUP_SIZE};
    slots_add(&key.inputs, SLOT_POSITION, 4);
    key.fragment = (struct fragment_key){
        .formats = {format_id_of(format_get(VK_FORMAT_B8G8R8A8_SRGB))},
        .samples = 1,
        .one_triangle = one_triangle,
        .colors = {{.write_mask = 15, .blends = true, .color = {VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE, 0}}},
    };
    key.sites[0].image =
        (union image_key){.format = format_id_of(format_get(texture)), .swizzle = SWIZZLE_IDENTITY, .has_mips = true};
    key.sites[0].sampler =
        (union sampler_key){.mag_linear = true, .min_linear = true, .mip_linear = true, .anisotropic = true};
    struct ir_program program = lower_stage(&arena, &options, &shader, &key);
    program = ir_optimize_program(&arena, &options, &program);
    assert_null(ir_validate(&arena, &program));

    struct backend_result result =
        backend->compile(&(struct backend_request){.memory = &memory,
                                                   .program = &program,
                                                   .lanes = ir_analyze_divergence(&arena, &program),
                                                   .target = cpu_target(isa),
                                                   .wants_assembly = true});
    struct machine_code code;
    assert_non_null(result.object);
    assert_null(jit_link_object(&arena, result.object, &code));
    assert_non_null(strstr(result.assembly, widest_register));
    assert_true(isa == ISA_AVX512 || !strstr(result.assembly, "zmm"));
    assert_true(isa != ISA_SSE4 || !strstr(result.assembly, "\tv"));
    const char *const estimates[] = {"rcp", "rsqrt", "frecp"};
    for (size_t i = 0; i < ARRAY_SIZE(estimates); i++)
        assert_null(strstr(result.assembly, estimates[i]));
}

#ifdef __aarch64__
static void neon_code_is_self_contained_and_has_no_estimates(void **state UNUSED)
{
    check_code(ISA_NEON, ".4s", VK_FORMAT_R8G8B8A8_UNORM, false);
    check_code(ISA_NEON, ".4s", VK_FORMAT_R16G16B16A16_SFLOAT, true);
}
#else
static void sse4_code_is_self_contained_and_has_no_estimates(void **state UNUSED)
{
    check_code(ISA_SSE4, "xmm", VK_FORMAT_R16G16B16A16_SFLOAT, false);
}

static void avx2_code_is_self_contained_and_has_no_estimates(void **state UNUSED)
{
    check_code(ISA_AVX2, "ymm", VK_FORMAT_R8G8B8A8_UNORM, false);
}

static void avx512_code_is_self_contained_and_has_no_estimates(void **state UNUSED)
{
    check_code(ISA_AVX512, "zmm", VK_FORMAT_R8G8B8A8_UNORM, false);
    check_code(ISA_AVX512, "zmm", VK_FORMAT_R16G16B16A16_SFLOAT, true);
}
#endif

int main(int argc, char **argv)
{
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    void *library = file ? dlopen(argv[2], RTLD_NOW) : NULL;
    if (file) {
        module_words = fread(module, sizeof *module, MAX_WORDS, file);
        fclose(file);
    }
    if (!library) {
        fprintf(stderr, "usage: test_compiler SHADER.spv BACKEND.so\n");
        return 2;
    }
    backend = dlsym(library, BACKEND_SYMBOL);
    log_set_listener(keep_line);

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(a_byte_swapped_module_gives_the_same_shader),
        cmocka_unit_test(each_refusal_names_its_cause),
        cmocka_unit_test(a_damaged_word_gives_a_refusal_or_a_valid_program),
#ifdef __aarch64__
        cmocka_unit_test(neon_code_is_self_contained_and_has_no_estimates),
#else
        cmocka_unit_test(sse4_code_is_self_contained_and_has_no_estimates),
        cmocka_unit_test(avx2_code_is_self_contained_and_has_no_estimates),
        cmocka_unit_test(avx512_code_is_self_contained_and_has_no_estimates),
#endif
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    fallible_arena_free(arena.memory);
    return failures != 0;
}
