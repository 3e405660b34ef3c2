/* Cooperative matrices: each product that is offered, to the bit, and matrices as values. */
#include "harness/dispatch.h"
#include "small_floats.h"

#define TYPE(name) VK_COMPONENT_TYPE_##name
#define INSTANCE_FUNCTION(name) ((PFN_##name)vkGetInstanceProcAddr(gpu.instance, #name))

static const struct component {
    VkComponentTypeKHR type;
    size_t bytes;
    const struct small_float *format;
} f32 = {TYPE(FLOAT32_KHR), 4, NULL}, f16 = {TYPE(FLOAT16_KHR), 2, &half_format},
  bf16 = {TYPE(BFLOAT16_KHR), 2, &bfloat16_format}, e4m3 = {TYPE(FLOAT8_E4M3_EXT), 1, &e4m3_format},
  e5m2 = {TYPE(FLOAT8_E5M2_EXT), 1, &e5m2_format}, s8 = {TYPE(SINT8_KHR), 1, NULL}, u8 = {TYPE(UINT8_KHR), 1, NULL},
  s32 = {TYPE(SINT32_KHR), 4, NULL}, u32 = {TYPE(UINT32_KHR), 4, NULL};

/* In the order of matrix_products.comp. */
static const struct product {
    const struct component *a, *b, *sum;
    bool saturates;
} products[] = {
    {&f16, &f16, &f32, false},    {&f16, &f16, &f16, false},   {&f32, &f32, &f32, false},   {&bf16, &bf16, &f32, false},
    {&bf16, &bf16, &bf16, false}, {&e4m3, &e4m3, &f32, false}, {&e4m3, &e4m3, &f16, false}, {&e5m2, &e5m2, &f32, false},
    {&e5m2, &e5m2, &f16, false},  {&s8, &s8, &s32, false},     {&u8, &u8, &u32, false},     {&s8, &s8, &s32, true},
    {&u8, &u8, &u32, true},       {&u8, &s8, &s32, false},     {&s8, &u8, &s32, false},
};

enum { STRIDE = 68, AREA = 64 * STRIDE, IS_LARGE = 0x100, BY_COLUMNS = 0x200 };

static void need_matrices(void)
{
    need("cooperativeMatrix");
    need("VK_EXT_cooperative_matrix_maintenance1");
    need_that(device_is_tuff(), "Tuff's products and their order of sums");
}

struct matrix {
    const struct component *type;
    uint32_t *words;
    bool by_columns;
};

static void *place_of(struct matrix matrix, size_t row, size_t column)
{
    return (uint8_t *)&matrix.words[(matrix.by_columns ? column : row) * STRIDE] +
           (matrix.by_columns ? row : column) * matrix.type->bytes;
}

static double value_at(struct matrix matrix, size_t row, size_t column)
{
    uint32_t word = 0;
    memcpy(&word, place_of(matrix, row, column), matrix.type->bytes);
    if (matrix.type->format)
        return small_float_value(matrix.type->format, word);
    if (matrix.type == &f32)
        return float_in_word(word);
    return matrix.type == &s8 ? (double)(int8_t)word : matrix.type == &s32 ? (double)(int32_t)word : (double)word;
}

static void set_value(struct matrix matrix, size_t row, size_t column, double value)
{
    uint32_t word = matrix.type->format   ? small_float_code(matrix.type->format, value, false)
                    : matrix.type == &f32 ? canonical_word((float)value)
                                          : (uint32_t)(int64_t)value;
    memcpy(place_of(matrix, row, column), &word, matrix.type->bytes);
}

/* Integer sums start near the ends of their range. A few floats are infinite, or NaNs with every bit set. */
static void fill(struct matrix matrix, size_t rows, size_t columns)
{
    bool has_floats = matrix.type->format || matrix.type == &f32;
    for (size_t i = 0; i < rows * columns; i++) {
        double integer = matrix.type->bytes == 1 ? any_bits() : any_below(2) * 0x1p31 + any_between(-3e5f, 3e5f);
        set_value(matrix, i / columns, i % columns,
                  has_floats ? ldexp(any_between(-4, 4), -(int)any_below(8)) : integer);
    }
    if (has_floats) {
        set_value(matrix, any_below(rows), any_below(columns), INFINITY);
        memset(place_of(matrix, any_below(rows), any_below(columns)), 0xff, matrix.type->bytes);
    }
}

static double expected_sum(const struct product *product, const struct matrix operands[3], size_t row, size_t column,
                           size_t depth)
{
    double sum = value_at(operands[2], row, column);
    for (size_t k = 0; k < depth; k++) {
        double a = value_at(operands[0], row, k), b = value_at(operands[1], k, column);
        sum = product->sum == &s32 || product->sum == &u32 ? sum + a * b : fmaf((float)a, (float)b, (float)sum);
    }
    if (!product->saturates)
        return sum;
    return product->sum == &s32 ? fmin(fmax(sum, INT32_MIN), INT32_MAX) : fmin(sum, UINT32_MAX);
}

static void check_products(uint32_t options)
{
    need_matrices();
    size_t m = options & IS_LARGE ? 32 : 16, n = options & IS_LARGE ? 48 : 16, k = options & IS_LARGE ? 64 : 16;
    bool by_columns = options & BY_COLUMNS;
    for (uint32_t i = 0; i < COUNT_OF(products); i++) {
        describe_round("product %u with options %#x", i, options);
        struct buffer inputs = any_words((size_t)3 * AREA);
        uint32_t *words = inputs.data;
        struct matrix operands[] = {{products[i].a, words, by_columns},
                                    {products[i].b, words + AREA, by_columns},
                                    {products[i].sum, words + (size_t)2 * AREA, by_columns}};
        fill(operands[0], m, k);
        fill(operands[1], k, n);
        fill(operands[2], m, n);
        struct matrix expected = {products[i].sum, case_memory(sizeof(uint32_t[AREA])), by_columns};
        for (size_t j = 0; j < m * n; j++)
            set_value(expected, j / n, j % n, expected_sum(&products[i], operands, j / n, j % n, k));
        check_words(run_kernel("matrix_products.comp", i | options, &inputs, AREA, 1), expected.words, AREA);
    }
}

TEST(products_add_along_k_in_order)
{
    check_products(0);
    check_products(BY_COLUMNS);
}

TEST(products_of_several_blocks_keep_32_bit_sums)
{
    check_products(IS_LARGE);
    check_products(IS_LARGE | BY_COLUMNS);
}

TEST(both_queries_list_the_products_that_are_tested)
{
    need_matrices();
    VkCooperativeMatrixPropertiesKHR all[COUNT_OF(products)];
    for (size_t i = 0; i < COUNT_OF(all); i++)
        all[i] = (VkCooperativeMatrixPropertiesKHR){.sType = VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_KHR};
    uint32_t count = COUNT_OF(all);
    CHECK(INSTANCE_FUNCTION(vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR)(gpu.physical_device, &count, all));
    assert_int_equal(count, COUNT_OF(all));

    uint32_t seen[2] = {0};
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        const struct product *p = &products[i];
        assert_true(all[i].MSize == 16 && all[i].NSize == 16 && all[i].KSize == 16 && all[i].AType == p->a->type &&
                    all[i].BType == p->b->type && all[i].CType == p->sum->type && all[i].ResultType == p->sum->type &&
                    all[i].saturatingAccumulation == p->saturates && all[i].scope == VK_SCOPE_SUBGROUP_KHR);

        VkPhysicalDeviceCooperativeMatrixInfo2EXT info = {
            .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_INFO_2_EXT,
            .scope = VK_SCOPE_SUBGROUP_KHR,
            .flags = p->saturates ? VK_COOPERATIVE_MATRIX_SATURATING_ACCUMULATION_BIT_EXT : 0,
        };
        VkCooperativeMatrixProperties2EXT some[COUNT_OF(products)];
        for (size_t j = 0; j < COUNT_OF(some); j++)
            some[j] =
                (VkCooperativeMatrixProperties2EXT){.sType = VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_2_EXT};
        count = ++seen[p->saturates];
        VkResult result = INSTANCE_FUNCTION(vkGetPhysicalDeviceCooperativeMatrixProperties2EXT)(gpu.physical_device,
                                                                                                &info, &count, some);
        bool is_last = true;
        for (size_t j = i + 1; j < COUNT_OF(products); j++)
            is_last &= products[j].saturates != p->saturates;
        assert_int_equal(result, is_last ? VK_SUCCESS : VK_INCOMPLETE);
        const VkCooperativeMatrixProperties2EXT *last = &some[count - 1];
        assert_true(last->KGranularity == 16 && last->AType == p->a->type && last->BType == p->b->type &&
                    last->ResultType == p->sum->type);
    }
}

/* In the order of matrix_values.comp. The last has a shader of its own. */
enum variant { ARITHMETIC, COPIES, COMPOSITES, COMPONENTS, TRANSPOSES, LINES, WINDOWS, OUT_OF_BOUNDS, PHIS };
enum { SIDE = 32, SIZE = SIDE * SIDE };

static uint32_t largest_in(const uint32_t *words, uint32_t top, uint32_t left, uint32_t height, uint32_t width)
{
    uint32_t largest = 0;
    for (uint32_t row = top; row < top + height; row++)
        for (uint32_t column = left; column < left + width; column++)
            largest = words[row * SIDE + column] > largest ? words[row * SIDE + column] : largest;
    return largest;
}

/* Component i of the first or the second output. */
static uint32_t expected_word(enum variant variant, const uint32_t *words, uint32_t i, bool is_second)
{
    uint32_t row = i / SIDE, column = i % SIDE, turned = column * SIDE + row;
    uint32_t x = words[i], y = words[SIZE + i];
    const uint32_t start = SIZE / 2 + 8;
    switch (variant) {
    case ARITHMETIC: return is_second ? x >> 17 : (x - y) * 3 + x * y + 7;
    case COPIES: return is_second ? 3 * (2 * x + 3 * y) + (x + 2 * y) : x;
    case COMPOSITES: return is_second ? 2 * y + 2 * x : 15 * x;
    case COMPONENTS: return is_second ? y * row + 2 * y * column + 3 : column < row ? y + row : x;
    case TRANSPOSES: return is_second ? canonical_word((float)(words[turned] >> 16)) : x + words[SIZE + turned];
    case LINES: return is_second ? largest_in(words, 0, column, SIDE, 1) : largest_in(words, row, 0, 1, SIDE);
    case PHIS: return is_second ? 2 * x + 2 * y : x + y;
    case WINDOWS:
        if (row >= SIDE / 2 || column >= SIDE / 2)
            return 0;
        return is_second ? largest_in(words, 0, 0, SIDE, SIDE) : largest_in(words, 2 * row, 2 * column, 2, 2);
    default:
        if (is_second)
            return i < start ? 0 : words[(i - start) % SIDE * SIDE + (i - start) / SIDE];
        return i < SIZE / 2 + 4 ? words[SIZE + SIZE / 2 + i] : 0;
    }
}

static void check_values(enum variant variant)
{
    need_matrices();
    const size_t count = (size_t)2 * SIZE;
    struct buffer inputs = any_words(count + 4);
    uint32_t *words = inputs.data;
    words[count] = 3;
    uint32_t *expected = case_memory(count * sizeof *expected);
    for (uint32_t i = 0; i < count; i++)
        expected[i] = expected_word(variant, words, i % SIZE, i >= SIZE);
    const char *shader = variant == PHIS ? "matrix_phis.comp" : "matrix_values.comp";
    check_words(run_kernel(shader, variant, &inputs, count, 1), expected, count);
}

TEST(arithmetic_and_conversions_work_on_each_component)
{
    check_values(ARITHMETIC);
}

TEST(a_copy_keeps_its_value_when_the_variable_changes)
{
    check_values(COPIES);
    check_values(COMPOSITES);
}

TEST(phis_read_the_values_of_the_trip_before)
{
    check_values(PHIS);
}

TEST(components_know_their_coordinates)
{
    check_values(COMPONENTS);
}

TEST(matrices_outlive_a_barrier_and_can_be_transposed)
{
    check_values(TRANSPOSES);
}

TEST(reductions_combine_rows_columns_and_squares)
{
    check_values(LINES);
    check_values(WINDOWS);
}

TEST(components_past_the_end_of_a_buffer_are_zero_or_dropped)
{
    check_values(OUT_OF_BOUNDS);
}
