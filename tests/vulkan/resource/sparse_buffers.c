/* In a partly resident buffer, the blocks without memory read as zeros whatever is written to them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/dispatch.h"
#include "sparse.h"

enum { BLOCK_BYTES = 1 << 16, BLOCK_WORDS = BLOCK_BYTES / 4, BLOCKS = 4, WORDS = BLOCKS * BLOCK_WORDS };

#define TEBIBYTE (UINT64_C(1) << 40)

static struct buffer create_without_memory(VkDeviceSize size)
{
    need("sparseResidencyBuffer");
    need_that(gpu.properties.sparseProperties.residencyNonResidentStrict, "strict residency");
    struct buffer buffer = {.size = size};
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
                 VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
        .size = size,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                 VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                 VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    OWN(vkDestroyBuffer, buffer.handle);
    return buffer;
}

static struct blocks allocate_for(const struct buffer *buffer, uint32_t count)
{
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer->handle, &needs);
    need_that(needs.alignment == BLOCK_BYTES, "blocks of 64 KiB");
    needs.size = count * needs.alignment;
    return allocate_blocks(needs);
}

static VkResult bind(const struct buffer *buffer, const VkSparseMemoryBind *binds, uint32_t count)
{
    VkSparseBufferMemoryBindInfo list = {buffer->handle, count, binds};
    return bind_and_wait((VkBindSparseInfo){.bufferBindCount = 1, .pBufferBinds = &list});
}

/* Only its even blocks have memory. The second has had some. */
static struct buffer create_with_holes(void)
{
    struct buffer buffer = create_without_memory((VkDeviceSize)BLOCKS * BLOCK_BYTES);
    VkDeviceMemory memory = allocate_for(&buffer, 3).memory;
    VkSparseMemoryBind binds[] = {{0, (VkDeviceSize)3 * BLOCK_BYTES, memory, 0, 0},
                                  {BLOCK_BYTES, BLOCK_BYTES, NULL, 0, 0}};
    for (size_t i = 0; i < COUNT_OF(binds); i++)
        CHECK(bind(&buffer, &binds[i], 1));
    return buffer;
}

static const uint32_t *read_words(const struct buffer *buffer, VkDeviceSize offset, size_t count)
{
    struct buffer copy = any_words(count);
    VkCommandBuffer commands = commands_begin();
    commands_barrier(commands);
    vkCmdCopyBuffer(commands, buffer->handle, copy.handle, 1, &(VkBufferCopy){offset, 0, copy.size});
    commands_run(commands);
    return copy.data;
}

static void check_with_holes(const uint32_t *actual, const uint32_t *written)
{
    uint32_t *expected = case_memory(WORDS * sizeof *expected);
    for (size_t i = 0; i < WORDS; i++)
        expected[i] = i / BLOCK_WORDS % 2 ? 0 : written[i];
    check_words(actual, expected, WORDS);
}

TEST(transfers_to_holes_vanish)
{
    struct buffer buffer = create_with_holes();
    struct buffer words = any_words(WORDS);
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBuffer(commands, words.handle, buffer.handle, 1, &(VkBufferCopy){.size = words.size});
    commands_barrier(commands);
    vkCmdFillBuffer(commands, buffer.handle, BLOCK_BYTES - 8, BLOCK_BYTES + 16, 7);
    commands_run(commands);
    for (size_t i = BLOCK_WORDS - 2; i < 2 * BLOCK_WORDS + 2; i++)
        ((uint32_t *)words.data)[i] = 7;
    check_with_holes(read_words(&buffer, 0, WORDS), words.data);

    struct image image = image_create((struct image){VK_FORMAT_R32_UINT, .width = 256, .height = WORDS / 256});
    words = any_words(WORDS);
    image_write(&image, 0, words.data, sizeof(uint32_t));
    VkBufferImageCopy region = image_level_region(&image, 0);
    commands = commands_begin();
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, buffer.handle, 1, &region);
    commands_run(commands);
    check_with_holes(read_words(&buffer, 0, WORDS), words.data);
}

TEST(a_shader_cannot_read_back_what_it_writes_to_holes)
{
    need("scalarBlockLayout");
    need("bufferDeviceAddress");
    static const char *const ways[] = {"a descriptor", "an address", "atomics", "a texel buffer"};
    enum { VECTORS = WORDS / 4 - 1 };
    uint32_t *written = case_memory(WORDS * sizeof *written);
    for (uint32_t i = 0; i <= 4 * VECTORS; i++)
        written[i] = i;
    for (uint32_t way = 0; way < COUNT_OF(ways); way++) {
        describe_round("through %s", ways[way]);
        struct buffer buffer = create_with_holes();
        struct buffer seen = zero_words(WORDS);
        struct binding texels = {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER};
        VkBufferViewCreateInfo view = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = buffer.handle,
                                       .format = VK_FORMAT_R32_UINT, .range = VK_WHOLE_SIZE};
        CHECK(vkCreateBufferView(gpu.device, &view, NULL, &texels.texels));
        OWN(vkDestroyBufferView, texels.texels);
        struct set set = SET_OF(storage_buffer(&buffer), texels, storage_buffer(&seen));
        struct pipeline pipeline = compute_pipeline_create("sparse_words.comp", way, &set);
        VkBufferDeviceAddressInfo address = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer.handle};
        uint64_t constants[] = {vkGetBufferDeviceAddress(gpu.device, &address), VECTORS};

        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, &set);
        pipeline_push(commands, &pipeline, constants, sizeof constants);
        vkCmdDispatch(commands, WORDS / 4 / 64, 1, 1);
        commands_run(commands);
        check_with_holes(seen.data, written);
        check_with_holes(read_words(&buffer, 0, WORDS), written);
    }
}

/* The number that one of the kernel's files has after `label`. */
static uint64_t kernel_number(const char *path, const char *label)
{
    char line[256];
    uint64_t number = 0;
    FILE *file = fopen(path, "re");
    need_that(file, path);
    while (!number && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            number = strtoull(line + strlen(label), NULL, 10);
    fclose(file);
    return number;
}

TEST(a_tebibyte_costs_only_the_blocks_that_are_bound)
{
    need_that(device_is_tuff(), "a buffer of 1 TiB in the memory of the process");
    enum { SLACK_KIB = 16 << 10 };
    uint64_t before = kernel_number("/proc/self/status", "VmRSS:");
    struct buffer buffer = create_without_memory(TEBIBYTE);
    VkDeviceMemory memory = allocate_for(&buffer, 1).memory;
    VkSparseMemoryBind aliases[] = {{0, BLOCK_BYTES, memory, 0, 0},
                                    {TEBIBYTE - BLOCK_BYTES, BLOCK_BYTES, memory, 0, 0}};
    CHECK(bind(&buffer, aliases, COUNT_OF(aliases)));

    VkCommandBuffer commands = commands_begin();
    vkCmdFillBuffer(commands, buffer.handle, TEBIBYTE - (1U << 30), VK_WHOLE_SIZE, 5);
    commands_run(commands);
    check_words(read_words(&buffer, BLOCK_BYTES - 4, 2), (uint32_t[]){5, 0}, 2);
    check_words(read_words(&buffer, TEBIBYTE - BLOCK_BYTES - 4, 2), (uint32_t[]){0, 5}, 2);
    assert_true(kernel_number("/proc/self/status", "VmRSS:") < before + SLACK_KIB);
}

/* Each bind of a block between two holes takes two mappings. */
TEST(running_out_of_mappings_is_an_error_that_unbinding_cures)
{
    need_that(device_is_tuff(), "binds that take mappings");
    enum { BATCH = 2048 };
    uint64_t limit = kernel_number("/proc/sys/vm/max_map_count", "");
    if (limit > 1 << 20)
        skip_case("vm.max_map_count is too high to reach");
    struct buffer buffer = create_without_memory(TEBIBYTE);
    struct blocks block = allocate_for(&buffer, 1);
    memset(block.bytes, 1, BLOCK_BYTES);
    VkSparseMemoryBind *binds = case_memory(BATCH * sizeof *binds);
    uint64_t count = 0;
    VkResult result = VK_SUCCESS;
    while (result == VK_SUCCESS && count < limit) {
        for (size_t i = 0; i < BATCH; i++)
            binds[i] = (VkSparseMemoryBind){2 * count++ * BLOCK_BYTES, BLOCK_BYTES, block.memory, 0, 0};
        result = bind(&buffer, binds, BATCH);
    }
    assert_int_equal(result, VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_true(count > limit / 4);
    assert_int_equal(*read_words(&buffer, binds[0].resourceOffset, 1), 0);

    CHECK(bind(&buffer, &(VkSparseMemoryBind){.size = binds[0].resourceOffset}, 1));
    CHECK(bind(&buffer, binds, BATCH));
    assert_int_equal(*read_words(&buffer, 0, 1), 0);
    assert_int_equal(*read_words(&buffer, binds[0].resourceOffset, 1), 0x01010101);
}
