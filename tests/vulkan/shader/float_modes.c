/* OpFmaKHR, rounding toward zero and flushing, against the C library in the same rounding mode. */
#include <fenv.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "harness/dispatch.h"
#include "table.h"

enum { WORKGROUP = 64, CASES = 64 * WORKGROUP, ROWS = 19 };
enum operation { SUM, PRODUCT, QUOTIENT, ROOT, FMA };

static struct {
    unsigned bits, mantissa_bits;
    int bias;
    bool truncates, flushes;
} mode;

static double flush(double x)
{
    return mode.flushes && fabs(x) < ldexp(1, 1 - mode.bias) ? copysign(0, x) : x;
}

static double finish(long double x)
{
    if (!mode.truncates || !isfinite(x) || x == 0)
        return flush(round_to_float(x, mode.bits));
    int exponent = ilogbl(x) < 1 - mode.bias ? 1 - mode.bias : ilogbl(x);
    long double unit = ldexpl(1, exponent - (int)mode.mantissa_bits);
    double largest = ldexp(2 - ldexp(1, -(int)mode.mantissa_bits), mode.bias);
    return flush(exponent > mode.bias ? copysign(largest, signbit(x) ? -1 : 1) : (double)(truncl(x / unit) * unit));
}

/*
 * A double that is rounded again is as good as the exact result: toward zero always, and to nearest for every operation
 * but the FMA of floats. The variables are volatile so that the operation stays between the changes of mode.
 */
static double compute(enum operation operation, double a, double b, double c)
{
    volatile double x = flush(a), y = flush(b), z = flush(c), result;
    fesetround(mode.truncates ? FE_TOWARDZERO : FE_TONEAREST);
    switch (operation) {
    case SUM: result = x + y; break;
    case PRODUCT: result = x * y; break;
    case QUOTIENT: result = x / y; break;
    case ROOT: result = sqrt(x); break;
    default: result = mode.bits == 32 ? fmaf((float)x, (float)y, (float)z) : fma(x, y, z); break;
    }
    fesetround(FE_TONEAREST);
    return finish(result);
}

static uint64_t any_word(void)
{
    uint64_t high = any_bits();
    return high << 32 | any_bits();
}

/* Half of the mantissas have few ones or few zeros, which makes ties and exact results. */
static uint64_t float_with_exponent(int64_t biased, unsigned bits, unsigned mantissa_bits)
{
    uint64_t sparse = 0;
    for (uint32_t ones = any_below(3); ones > 0; ones--)
        sparse |= UINT64_C(1) << any_below(mantissa_bits);
    uint64_t mantissa = any_below(2) ? any_word() : any_below(2) ? sparse : ~sparse;
    int64_t highest = (1 << (bits - 1 - mantissa_bits)) - 1;
    biased = biased < 0 ? 0 : biased > highest ? highest : biased;
    if (biased == highest && any_below(4))
        mantissa = 0;
    return (uint64_t)any_below(2) << (bits - 1) | (uint64_t)biased << mantissa_bits |
           zero_extend(mantissa, mantissa_bits);
}

/* Near the denormals, near 1, near the overflow, or anywhere. */
static int any_exponent(void)
{
    int centers[] = {0, (int)mode.mantissa_bits, mode.bias, 2 * mode.bias - 1, (int)any_below(2 * mode.bias)};
    return centers[any_below(COUNT_OF(centers))] + (int)any_below(5) - 2;
}

/* The product lies at a notable exponent, and c is near it, near its last place, near a, or anywhere. */
static void choose_operands(uint64_t operands[4])
{
    int a = any_exponent(), product = any_exponent(), places = (int)mode.mantissa_bits + 1;
    int c[] = {product, product, product - places, product + places, a, a - places, any_exponent()};
    operands[0] = float_with_exponent(a, mode.bits, mode.mantissa_bits);
    operands[1] = float_with_exponent(product - a + mode.bias, mode.bits, mode.mantissa_bits);
    int nearby = (int)any_below(5) - 2;
    operands[2] = float_with_exponent(c[any_below(COUNT_OF(c))] + nearby, mode.bits, mode.mantissa_bits);
    operands[3] = float_with_exponent(any_exponent() - mode.bias + 1023, 64, 52);
}

static void check_row(const uint64_t *operands, const uint64_t *results, unsigned row, double expected)
{
    double actual = float_from_bits(zero_extend(results[row], mode.bits), mode.bits);
    if (isnan(expected) ? !isnan(actual) : actual != expected || signbit(actual) != signbit(expected))
        fail_case("row %u of %" PRIx64 ", %" PRIx64 ", %" PRIx64 ", %" PRIx64 " is %a, not %a", row, operands[0],
                  operands[1], operands[2], operands[3], actual, expected);
}

static double minimum(double x, double y)
{
    return x == y ? (signbit(x) ? x : y) : y < x || isnan(x) ? y : x;
}

static void check_case(const uint64_t *operands, const uint64_t *results, uint32_t index, uint64_t neighbours_a)
{
    double a = float_from_bits(operands[0], mode.bits);
    double b = float_from_bits(operands[1], mode.bits);
    double c = float_from_bits(operands[2], mode.bits);
    double wide = float_from_bits(operands[3], 64);
    int64_t n = (int64_t)operands[3] >> index % 64;
    const double expected[ROWS] = {
        compute(SUM, a, c, 0),
        compute(SUM, a, -c, 0),
        compute(PRODUCT, a, b, 0),
        compute(QUOTIENT, a, b, 0),
        compute(ROOT, a, 0, 0),
        compute(FMA, a, b, c),
        compute(SUM, compute(PRODUCT, a, b, 0), c, 0),
        flush(-a),
        finish(n),
        finish((uint64_t)n),
        finish((int32_t)n),
        finish((uint32_t)n),
        mode.bits == 64 ? wide : finish(wide),
        finish(ldexpl(flush(a), (int)(index % 64) - 32)),
        a,
        compute(SUM, a, float_from_bits(neighbours_a, mode.bits), 0),
        compute(SUM, a, c, 0),
        minimum(flush(a), flush(c)),
        a,
    };
    for (unsigned row = 0; row < ROWS; row++)
        check_row(operands, results, row, expected[row]);
}

static uint32_t *append(uint32_t *end, const uint32_t *words, size_t count)
{
    return (uint32_t *)memcpy(end, words, count * sizeof *words) + count;
}

/* glslang gives each execution mode only one width, so the modes are put into its module here, after the entry point.
 */
static VkShaderModule module_with_modes(unsigned truncated_widths, unsigned flushed_widths)
{
    enum {
        HEADER_WORDS = 5,
        MORE_WORDS = 2 * 2 + 6 * 4,
        ENTRY_POINT = 15,
        MODE = 4 << 16 | 16,
        CAPABILITY = 2 << 16 | 17
    };
    enum { FLUSH_MODE = 4460, RTZ_MODE = 4463, FLUSH_CAPABILITY = 4465, RTZ_CAPABILITY = 4468 };
    const struct embedded_shader *shader = embedded_shader_named("float_modes.comp");
    const uint32_t *entry = shader->words + HEADER_WORDS;
    while ((uint16_t)*entry != ENTRY_POINT)
        entry += *entry >> 16;
    const uint32_t *rest = entry + (*entry >> 16);

    uint32_t *words = case_memory(shader->size + sizeof(uint32_t[MORE_WORDS]));
    uint32_t *end = append(words, shader->words, HEADER_WORDS);
    end = append(end, (uint32_t[]){CAPABILITY, FLUSH_CAPABILITY, CAPABILITY, RTZ_CAPABILITY}, 4);
    end = append(end, shader->words + HEADER_WORDS, rest - shader->words - HEADER_WORDS);
    for (uint32_t bits = 16; bits <= 64; bits *= 2) {
        end = append(end, (uint32_t[]){MODE, entry[2], RTZ_MODE, bits}, truncated_widths & bits ? 4 : 0);
        end = append(end, (uint32_t[]){MODE, entry[2], FLUSH_MODE, bits}, flushed_widths & bits ? 4 : 0);
    }
    end = append(end, rest, shader->size / sizeof *rest - (rest - shader->words));

    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                     .codeSize = (end - words) * sizeof *words, .pCode = words};
    VkShaderModule module;
    CHECK(vkCreateShaderModule(gpu.device, &info, NULL, &module));
    OWN(vkDestroyShaderModule, module);
    return module;
}

static void run_module(VkShaderModule module, const struct buffer *inputs, const struct buffer *outputs)
{
    struct kernel kernel = {.pipeline.bind_point = VK_PIPELINE_BIND_POINT_COMPUTE,
                            .set = SET_OF(storage_buffer(inputs), storage_buffer(outputs))};
    kernel.pipeline.layout = layout_of_sets((const struct set *[MAX_SETS]){&kernel.set});
    VkSpecializationInfo width = variant_constant(&mode.bits);
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, VK_SHADER_STAGE_COMPUTE_BIT, module,
                  "main", &width},
        .layout = kernel.pipeline.layout,
    };
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &kernel.pipeline.handle));
    OWN(vkDestroyPipeline, kernel.pipeline.handle);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, CASES / WORKGROUP);
    commands_run(commands);
}

static void check_width(VkShaderModule module)
{
    struct buffer inputs = buffer_create(sizeof(uint64_t[CASES][4]), NULL);
    uint64_t(*operands)[4] = inputs.data;
    for (uint32_t i = 0; i < CASES; i++)
        choose_operands(operands[i]);
    struct buffer outputs = zero_words(2 * (CASES * ROWS + 1));
    uint64_t *results = outputs.data;
    results[CASES * ROWS] = (uint64_t)mode.bias << mode.mantissa_bits;

    run_module(module, &inputs, &outputs);
    digest_results(results, outputs.size);
    for (size_t i = 0; i < CASES; i++)
        check_case(operands[i], &results[i * ROWS], i, operands[i ^ 1][0]);
    check_row(operands[0], results, CASES * ROWS,
              1 + ldexp(mode.truncates ? WORKGROUP : 2 * WORKGROUP, -(int)mode.mantissa_bits));
}

/* A set of widths is their sum. */
static void check_modes(unsigned truncated_widths, unsigned flushed_widths)
{
    need("shaderFmaFloat16");
    need("shaderBufferFloat16AtomicAdd");
    VkPhysicalDeviceFloatControlsProperties controls = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FLOAT_CONTROLS_PROPERTIES};
    gpu_get_properties(&controls);
    need_that(controls.shaderRoundingModeRTZFloat16 && controls.shaderRoundingModeRTZFloat32 &&
                  controls.shaderRoundingModeRTZFloat64 && controls.shaderDenormFlushToZeroFloat16 &&
                  controls.shaderDenormFlushToZeroFloat32 && controls.shaderDenormFlushToZeroFloat64,
              "rounding toward zero and flushing");
    if (!device_is_tuff() || !controls.shaderDenormPreserveFloat32)
        skip_case("the case expects exact quotients, and denormals where no mode flushes them");
    VkShaderModule module = module_with_modes(truncated_widths, flushed_widths);
    for (mode.bits = 16; mode.bits <= 64; mode.bits *= 2) {
        describe_round("%u bits", mode.bits);
        mode.mantissa_bits = mode.bits == 16 ? 10 : mode.bits == 32 ? 23 : 52;
        mode.bias = (1 << (mode.bits - 2 - mode.mantissa_bits)) - 1;
        mode.truncates = truncated_widths & mode.bits;
        mode.flushes = flushed_widths & mode.bits;
        check_width(module);
    }
}

TEST(an_fma_rounds_once)
{
    check_modes(0, 0);
}

TEST(floats_round_toward_zero_and_flush)
{
    check_modes(16 | 32 | 64, 16 | 32 | 64);
}

TEST(each_width_has_its_own_modes)
{
    check_modes(16 | 64, 32);
    check_modes(32, 16 | 64);
}
