/* The check of the CPU. The bit numbers are written out here, apart from the names that the driver uses. */
#include <setjmp.h>
#include <stdarg.h>

#include "os/cpuid.h"

#include <cmocka.h>

static struct cpuid_features features;

/* A feature, and the best instruction set of a CPU that has everything else. */
static const struct {
    const char *name;
    uint32_t *word;
    unsigned bit;
    enum isa without;
} parts[] = {
    {"SSE3", &features.leaf_1_ecx, 0, ISA_NONE},        {"SSSE3", &features.leaf_1_ecx, 9, ISA_NONE},
    {"FMA", &features.leaf_1_ecx, 12, ISA_SSE4},        {"CMPXCHG16B", &features.leaf_1_ecx, 13, ISA_NONE},
    {"SSE4.1", &features.leaf_1_ecx, 19, ISA_NONE},     {"SSE4.2", &features.leaf_1_ecx, 20, ISA_NONE},
    {"MOVBE", &features.leaf_1_ecx, 22, ISA_SSE4},      {"POPCNT", &features.leaf_1_ecx, 23, ISA_NONE},
    {"AES", &features.leaf_1_ecx, 25, ISA_AVX512},      {"OSXSAVE", &features.leaf_1_ecx, 27, ISA_SSE4},
    {"AVX", &features.leaf_1_ecx, 28, ISA_SSE4},        {"F16C", &features.leaf_1_ecx, 29, ISA_SSE4},
    {"BMI1", &features.leaf_7_ebx, 3, ISA_SSE4},        {"AVX2", &features.leaf_7_ebx, 5, ISA_SSE4},
    {"BMI2", &features.leaf_7_ebx, 8, ISA_SSE4},        {"AVX512F", &features.leaf_7_ebx, 16, ISA_AVX2},
    {"AVX512DQ", &features.leaf_7_ebx, 17, ISA_AVX2},   {"AVX512CD", &features.leaf_7_ebx, 28, ISA_AVX2},
    {"AVX512BW", &features.leaf_7_ebx, 30, ISA_AVX2},   {"AVX512VL", &features.leaf_7_ebx, 31, ISA_AVX2},
    {"LAHF", &features.leaf_80000001_ecx, 0, ISA_NONE}, {"LZCNT", &features.leaf_80000001_ecx, 5, ISA_SSE4},
    {"saved YMM", &features.xcr0, 2, ISA_SSE4},         {"saved ZMM", &features.xcr0, 7, ISA_AVX2},
};

static void one_missing_feature_rules_out_its_instruction_set(UNUSED void **state)
{
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        memset(&features, 0xFF, sizeof features);
        *parts[i].word &= ~(1U << parts[i].bit);
        if (cpuid_best_isa(features) != parts[i].without)
            fail_msg("without %s, the choice is %s", parts[i].name, isa_name(cpuid_best_isa(features)));
    }
}

static void the_compilers_runtime_agrees_on_this_cpu(UNUSED void **state)
{
    assert_int_equal(cpu_best_isa() >= ISA_SSE4, __builtin_cpu_supports("sse4.2") != 0);
    assert_int_equal(cpu_best_isa() >= ISA_AVX2, __builtin_cpu_supports("avx2") != 0);
    assert_int_equal(cpu_best_isa() >= ISA_AVX512, __builtin_cpu_supports("avx512vl") != 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_missing_feature_rules_out_its_instruction_set),
        cmocka_unit_test(the_compilers_runtime_agrees_on_this_cpu),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
