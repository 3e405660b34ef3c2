/* Every atomic operation on every type, in buffers, in workgroup memory and in images. */
#include <sys/param.h>

#include "harness/dispatch.h"
#include "table.h"

#define GROUP 8

static bool has_all_float_widths;

/* What a cell holds once the invocations of a group have added one operand to another of their first. */
static uint64_t group_sum(const struct table *table, uint32_t start, uint32_t term)
{
    uint32_t leader = table->invocation / GROUP * GROUP;
    uint64_t sum = table->operands[start][leader];
    for (uint32_t i = leader; i < leader + GROUP; i++)
        sum += table->operands[term][i];
    return sum;
}

static void atomic_rows(struct table *table)
{
    uint64_t a64 = operand(table, 0);
    uint64_t b64 = operand(table, 1);
    uint32_t a32 = a64;
    uint32_t b32 = b64;
    int64_t sa64 = (int64_t)a64;
    int64_t sb64 = (int64_t)b64;
    int32_t sa32 = (int32_t)a32;
    int32_t sb32 = (int32_t)b32;
    int64_t m = (int64_t)operand(table, 2);
    int64_t n = (int64_t)operand(table, 3);
#include "shaders/atomic_kinds.inc"
    if (has_all_float_widths) {
        FLOATS(f16, float16_t)
        FLOATS(f64, double)
    }
}

static void check_atomics(const char *shader, uint32_t variant, const struct binding *cells)
{
    struct table table = table_create();
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        table.operands[2][i] = (int64_t)any_below(256) - 128;
        table.operands[3][i] = (int64_t)any_below(256) - 128;
    }
    table_run(&table, shader, variant, cells);
    table_check(&table, atomic_rows);
}

static void check_memory_atomics(bool in_workgroup)
{
    need("shaderBufferInt64Atomics");
    need("shaderSharedInt64Atomics");
    need("shaderBufferFloat16AtomicAdd");
    need("shaderSharedFloat64AtomicMinMax");
    has_all_float_widths = true;
    struct buffer scratch = zero_words(16 * INVOCATIONS);
    check_atomics("memory_atomics.comp", in_workgroup, (struct binding[]){storage_buffer(&scratch), {0}});
}

TEST(buffer_atomics_work_on_integers_and_floats_of_every_width)
{
    check_memory_atomics(false);
}

TEST(workgroup_atomics_work_on_integers_and_floats_of_every_width)
{
    check_memory_atomics(true);
}

TEST(image_atomics_work_on_integers_and_floats)
{
    need("shaderImageInt64Atomics");
    need("shaderImageFloat32AtomicAdd");
    need("shaderImageFloat32AtomicMinMax");
    static const VkFormat formats[] = {VK_FORMAT_R32_UINT, VK_FORMAT_R32_SINT, VK_FORMAT_R64_UINT, VK_FORMAT_R64_SINT,
                                       VK_FORMAT_R32_SFLOAT};
    struct binding cells[COUNT_OF(formats) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        struct image image =
            image_create((struct image){formats[i], 16, INVOCATIONS / 16, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
        cells[i] = storage_image(&image);
    }
    has_all_float_widths = false;
    check_atomics("image_atomics.comp", 0, cells);
}
