#include "table.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "harness/dispatch.h"

#define MAX_ROWS 192
#define MAX_TABLE_BINDINGS 8
#define WORKGROUP_SIZE 64
#define UNWRITTEN UINT64_C(0xA5A5A5A5A5A5A5A5)

struct table table_create(void)
{
    need("shaderInt64");
    need("shaderFloat64");
    struct buffer buffer = any_words(2 * OPERANDS * INVOCATIONS);
    return (struct table){.operands = buffer.data, .operand_buffer = buffer};
}

void table_run(struct table *table, const char *shader, uint32_t variant, const struct binding *more)
{
    struct buffer results = buffer_create(MAX_ROWS * sizeof *table->results, NULL);
    memset(results.data, (uint8_t)UNWRITTEN, results.size);
    table->results = results.data;

    struct binding bindings[MAX_TABLE_BINDINGS] = {storage_buffer(&table->operand_buffer), storage_buffer(&results),
                                                   uniform_buffer(&table->operand_buffer)};
    uint32_t count = 3;
    while (more && more->type)
        bindings[count++] = *more++;
    struct kernel kernel = {.set = set_create(bindings, count)};
    kernel.pipeline = compute_pipeline_create(shader, variant, &kernel.set);
    VkCommandBuffer commands = commands_begin();
    pipeline_push(commands, &kernel.pipeline, table->operands, PUSH_CONSTANT_BYTES);
    kernel_record(commands, &kernel, INVOCATIONS / WORKGROUP_SIZE);
    commands_run(commands);
}

static uint64_t next_result(struct table *table)
{
    assert_true(table->row < MAX_ROWS);
    return table->results[table->row++][table->invocation];
}

void table_check(struct table *table, void (*rows)(struct table *table))
{
    for (table->invocation = 0; table->invocation < INVOCATIONS; table->invocation++) {
        table->row = 0;
        rows(table);
        if (next_result(table) != UNWRITTEN)
            fail_case("invocation %u wrote more than %u rows", table->invocation, table->row - 1);
    }
}

uint64_t operand(const struct table *table, uint32_t number)
{
    return table->operands[number][table->invocation];
}

double float_operand(const struct table *table, uint32_t number)
{
    return float_from_bits(operand(table, number), 64);
}

void set_float_operand(struct table *table, uint32_t number, uint32_t invocation, double value)
{
    memcpy(&table->operands[number][invocation], &value, sizeof value);
}

void check_integer_row(struct table *table, const char *text, uint64_t expected)
{
    uint64_t actual = next_result(table);
    digest_results(&actual, sizeof actual);
    if (actual != expected)
        fail_case("%s is %#" PRIx64 ", not %#" PRIx64 ", in invocation %u, whose operands begin with %#" PRIx64
                  " and %#" PRIx64,
                  text, actual, expected, table->invocation, operand(table, 0), operand(table, 1));
}

void check_float_row(struct table *table, const char *text, double expected, double tolerance)
{
    double actual = float_from_bits(next_result(table), 64);
    if (isnan(actual) && isnan(expected))
        return;
    digest_results(&actual, sizeof actual);
    bool is_right = tolerance ? fabs(actual - expected) <= tolerance * fmax(1, fabs(expected))
                              : actual == expected && !signbit(actual) == !signbit(expected);
    if (!is_right)
        fail_case("%s is %.17g, not %.17g, in invocation %u, whose operands begin with %.17g and %.17g", text, actual,
                  expected, table->invocation, float_operand(table, 0), float_operand(table, 1));
}

uint64_t zero_extend(uint64_t value, unsigned bits)
{
    return value << (64 - bits) >> (64 - bits);
}

int64_t sign_extend(uint64_t value, unsigned bits)
{
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

static int mantissa_bits(unsigned bits)
{
    return bits == 16 ? 10 : bits == 32 ? FLT_MANT_DIG - 1 : DBL_MANT_DIG - 1;
}

static int exponent_bias(unsigned bits)
{
    return (1 << (bits - mantissa_bits(bits) - 2)) - 1;
}

double round_to_float(long double value, unsigned bits)
{
    if (value == 0 || !isfinite(value))
        return (double)value;
    int last_place = (int)fmax(ilogbl(value), 1 - exponent_bias(bits)) - mantissa_bits(bits);
    value = ldexpl(rintl(ldexpl(value, -last_place)), last_place);
    return (double)(value != 0 && ilogbl(value) > exponent_bias(bits) ? value * INFINITY : value);
}

double float_from_bits(uint64_t word, unsigned bits)
{
    int places = mantissa_bits(bits);
    int bias = exponent_bias(bits);
    int exponent = (int)(zero_extend(word, bits - 1) >> places);
    double fraction = ldexp((double)zero_extend(word, places), -places);
    double size = exponent == 0          ? ldexp(fraction, 1 - bias)
                  : exponent <= 2 * bias ? ldexp(1 + fraction, exponent - bias)
                  : fraction == 0        ? INFINITY
                                         : NAN;
    return word >> (bits - 1) & 1 ? -size : size;
}
