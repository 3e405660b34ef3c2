/* Offsets and counts that need more than 32 bits. The large allocations are hardly touched, and so cost nothing. */
#include <string.h>

#include "harness/capture.h"
#include "harness/dispatch.h"
#include "harness/query_pools.h"
#include "resource/objects.h"

#define MARK (UINT64_C(1) << 32)
#define FAR_BYTES (MARK + (1 << 20))

static void need_far_memory(void)
{
    VkPhysicalDeviceMaintenance3Properties limits = {.sType =
                                                         VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    gpu_get_properties(&limits);
    if (limits.maxMemoryAllocationSize < 2 * MARK)
        skip_case("the device has too little memory for allocations beyond 4 GiB");
}

static struct buffer far_buffer(void)
{
    need_far_memory();
    return buffer_create(FAR_BYTES, NULL);
}

static void *at(const struct buffer *buffer, uint64_t offset)
{
    return (char *)buffer->data + offset;
}

static struct capture *capture_attribute(enum state_method method, struct input_binding binding)
{
    struct frame *frame = capture_frame(method, "attribute.vert");
    frame->state.input = (struct input_state){1, {binding}};
    return capture_begin(frame);
}

static void expect_float(struct capture *capture, float value)
{
    capture_expect(capture, (float[]){value, 0, 0, 1}, 4);
}

/* The same shader reads a short buffer before and after, and the draw runs off the long one's end. */
STATE_TEST(vertices_lie_beyond_4_gib)
{
    need("robustBufferAccess2");
    const uint32_t stride = 32, count = 40, first = MARK / stride - count / 2;
    struct buffer far = far_buffer(), near = buffer_create(sizeof(float), &(float){-1});
    struct capture *capture =
        capture_attribute(method, (struct input_binding){VK_FORMAT_R32_SFLOAT, stride, .divisor = 1});
    VkCommandBuffer commands = capture->frame->commands;
    for (int round = 0; round < 2; round++) {
        bind_vertex_buffer(commands, 0, &near);
        vkCmdDraw(commands, 1, 1, 0, 0);
        expect_float(capture, -1);
        vkCmdBindVertexBuffers2(commands, 0, 1, &far.handle, &(VkDeviceSize){0},
                                &(VkDeviceSize){(uint64_t)(first + count - 3) * stride}, NULL);
        vkCmdDraw(commands, count, 1, first, 0);
        for (uint32_t i = 0; i < count; i++) {
            *(float *)at(&far, (uint64_t)(first + i) * stride) = (float)(1 + i);
            expect_float(capture, i < count - 3 ? (float)(1 + i) : 0);
        }
    }
    capture_check(capture);
}

TEST(divided_instances_lie_beyond_4_gib)
{
    const uint32_t stride = 2048, first = MARK / stride - 1, divisor = 3, count = 4 * divisor;
    struct buffer far = far_buffer();
    struct capture *capture = capture_attribute(
        METHOD_STATIC, (struct input_binding){VK_FORMAT_R32_SFLOAT, stride, 0, VK_VERTEX_INPUT_RATE_INSTANCE, divisor});
    bind_vertex_buffer(capture->frame->commands, 0, &far);
    vkCmdDraw(capture->frame->commands, 1, count, 0, first);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t element = first + i / divisor;
        expect_float(capture, *(float *)at(&far, (uint64_t)element * stride) = (float)element);
    }
    capture_check(capture);
}

TEST(the_highest_index_fetches_its_vertex)
{
    struct buffer far = far_buffer(), index = buffer_create(sizeof(uint32_t), &(uint32_t){UINT32_MAX});
    for (uint32_t stride = 0; stride < 2; stride++) {
        describe_round("stride %u", stride);
        struct capture *capture =
            capture_attribute(METHOD_STATIC, (struct input_binding){VK_FORMAT_R8_USCALED, stride, .divisor = 1});
        bind_vertex_buffer(capture->frame->commands, 0, &far);
        vkCmdBindIndexBuffer(capture->frame->commands, index.handle, 0, VK_INDEX_TYPE_UINT32);
        vkCmdDrawIndexed(capture->frame->commands, 1, 1, 0, 0, 0);
        expect_float(capture, *(uint8_t *)at(&far, (uint64_t)stride * UINT32_MAX) = 7 + stride);
        capture_check(capture);
    }
}

/* Vertex n has the value n. */
static struct capture *capture_numbered_vertices(void)
{
    struct buffer vertices = buffer_create(256, NULL);
    for (int i = 0; i < 256; i++)
        *(uint8_t *)at(&vertices, i) = i;
    struct capture *capture =
        capture_attribute(METHOD_STATIC, (struct input_binding){VK_FORMAT_R8_USCALED, 1, .divisor = 1});
    bind_vertex_buffer(capture->frame->commands, 0, &vertices);
    return capture;
}

/* With one byte each, the indices' own numbers pass 2^32 too. */
TEST(indices_lie_beyond_4_gib)
{
    need("indexTypeUint8");
    const VkIndexType types[] = {VK_INDEX_TYPE_UINT8, VK_INDEX_TYPE_UINT16, VK_INDEX_TYPE_UINT32};
    const uint32_t count = 8;
    struct buffer far = far_buffer();
    for (uint32_t type = 0; type < COUNT_OF(types); type++) {
        const uint32_t size = 1U << type, first = (uint32_t)(MARK / size - count / 2);
        describe_round("%u bytes", size);
        struct capture *capture = capture_numbered_vertices();
        vkCmdBindIndexBuffer(capture->frame->commands, far.handle, 0, types[type]);
        vkCmdDrawIndexed(capture->frame->commands, count, 1, first, 0, 0);
        for (uint32_t i = 0; i < count; i++) {
            memcpy(at(&far, ((uint64_t)first + i) * size), &(uint32_t){10 + i}, size);
            expect_float(capture, (float)(10 + i));
        }
        capture_check(capture);
    }
}

TEST(indirect_draws_stride_beyond_4_gib)
{
    const uint32_t stride = (1U << 31) + 64, count = 3;
    struct buffer far = far_buffer();
    struct capture *capture = capture_numbered_vertices();
    vkCmdDrawIndirect(capture->frame->commands, far.handle, 0, count, stride);
    for (uint32_t i = 0; i < count; i++) {
        *(VkDrawIndirectCommand *)at(&far, (uint64_t)i * stride) = (VkDrawIndirectCommand){1, 1, 20 + i, 0};
        expect_float(capture, (float)(20 + i));
    }
    capture_check(capture);
}

/* The capture starts 2 GiB into a range that itself starts after 2 GiB, and its counter lies beyond 4 GiB too. */
TEST(transform_feedback_resumes_beyond_4_gib)
{
    const uint32_t resumed = (1U << 31) - 32;
    const VkDeviceSize start = (MARK >> 1) + 64, size = MARK >> 1, counter = MARK + 4096;
    struct buffer far = far_buffer();
    *(uint32_t *)at(&far, counter) = resumed;
    struct capture *capture = capture_numbered_vertices();
    VkCommandBuffer commands = capture->frame->commands;
    DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    DEVICE_FUNCTION(vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &far.handle, &start, &size);
    DEVICE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(commands, 0, 1, &far.handle, &counter);
    vkCmdDraw(commands, 3, 1, 5, 0);
    DEVICE_FUNCTION(vkCmdEndTransformFeedbackEXT)(commands, 0, 1, &far.handle, &counter);
    frame_finish(capture->frame);
    expect_float(capture, 5);
    expect_float(capture, 6);
    check_words(at(&far, start + resumed), capture->expected, capture->expected_count);
    assert_int_equal(*(uint32_t *)at(&far, counter), size);
}

TEST(query_results_stride_beyond_4_gib)
{
    struct buffer far = far_buffer();
    VkQueryPool queries = queries_create(VK_QUERY_TYPE_OCCLUSION, 0, 2);
    memset(at(&far, MARK + 8), 0xFF, 8);
    VkCommandBuffer commands = commands_begin();
    for (uint32_t i = 0; i < 2; i++) {
        vkCmdBeginQuery(commands, queries, i, 0);
        vkCmdEndQuery(commands, queries, i);
    }
    vkCmdCopyQueryPoolResults(commands, queries, 0, 2, far.handle, 0, MARK + 8,
                              VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_64_BIT);
    commands_run(commands);
    assert_int_equal(*(uint64_t *)at(&far, MARK + 8), 0);
}

/* Once the rows of a layer reach past 4 GiB, and once the second layer starts there. */
TEST(copies_have_rows_and_layers_beyond_4_gib)
{
    const uint32_t row_length = (1U << 28) + 16, texels[] = {1, 2, 3, 4, 5};
    const VkExtent3D rows_and_layers[] = {{1, 5, 1}, {1, 1, 2}};
    struct buffer far = far_buffer();
    for (size_t i = 0; i < COUNT_OF(rows_and_layers); i++) {
        const uint32_t rows = rows_and_layers[i].height, layers = rows_and_layers[i].depth;
        const uint64_t pitch = sizeof *texels * row_length * (layers > 1 ? 4 : 1);
        struct image image = image_create(
            (struct image){VK_FORMAT_R32_UINT, 1, rows, .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .layers = layers});
        VkBufferImageCopy region = image_level_region(&image, 0);
        region.bufferRowLength = row_length;
        region.bufferImageHeight = layers > 1 ? 4 : 0;
        for (uint32_t texel = 0; texel < rows * layers; texel++)
            memcpy(at(&far, texel * pitch), (uint32_t[]){texels[texel], 0}, 2 * sizeof *texels);

        VkCommandBuffer commands = commands_begin();
        vkCmdCopyBufferToImage(commands, far.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
        commands_run(commands);
        check_words(image_read(&image, 0, sizeof *texels), texels, (size_t)rows * layers);
        region.bufferOffset = sizeof *texels;
        commands = commands_begin();
        vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, far.handle, 1, &region);
        commands_run(commands);
        for (uint32_t texel = 0; texel < rows * layers; texel++)
            assert_int_equal(*(uint32_t *)at(&far, texel * pitch + sizeof *texels), texels[texel]);
    }
}

TEST(an_index_through_a_device_address_reaches_beyond_4_gib)
{
    enum { LANES = 16 };
    need_far_memory();
    VkMemoryRequirements requirements;
    struct buffer far = {
        .handle = unbound_buffer_create(FAR_BYTES, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, NULL, &requirements)};
    VkDeviceMemory memory =
        memory_create(requirements, &(VkMemoryAllocateFlagsInfo){.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                                                 .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT});
    CHECK(vkBindBufferMemory(gpu.device, far.handle, memory, 0));
    const uint32_t first = MARK / sizeof(uint32_t) - 3;
    uint32_t *words = (uint32_t *)memory_map(memory) + first, before[LANES], after[LANES];
    for (int i = 0; i < LANES; i++) {
        before[i] = words[i] = any_bits();
        after[i] = ~before[i];
    }
    struct buffer inputs = buffer_create(sizeof first, &first), outputs = zero_words(LANES);
    struct kernel kernel = kernel_create("far_address.comp", 0, &inputs, &outputs);
    VkCommandBuffer commands = commands_begin();
    pipeline_push(commands, &kernel.pipeline, &(VkDeviceAddress){address_of(&far)}, sizeof(VkDeviceAddress));
    kernel_record(commands, &kernel, 1);
    commands_run(commands);
    check_words(outputs.data, before, LANES);
    check_words(words, after, LANES);
}

/* In an image of just 4 GiB, the offsets of the last texels and of the first follow one another modulo 2^32. */
TEST(lanes_go_from_the_end_of_the_largest_image_to_its_start)
{
    enum { LANES = 16, WIDTH = 128, HEIGHT = 4096, LAYERS = 2048 };
    need_far_memory();
    VkImageFormatProperties limits;
    CHECK(vkGetPhysicalDeviceImageFormatProperties(gpu.physical_device, VK_FORMAT_R32_UINT, VK_IMAGE_TYPE_2D,
                                                   VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_STORAGE_BIT, 0, &limits));
    need_that(limits.maxResourceSize >= MARK && limits.maxArrayLayers >= LAYERS, "images of 4 GiB");
    struct image image = image_create(
        (struct image){VK_FORMAT_R32_UINT, WIDTH, HEIGHT, .usage = VK_IMAGE_USAGE_STORAGE_BIT, .layers = LAYERS});
    struct buffer outputs = zero_words(LANES);
    struct set set = SET_OF(storage_image(&image), storage_buffer(&outputs));
    for (uint32_t reads = 0; reads < 2; reads++) {
        struct pipeline pipeline = compute_pipeline_create("far_texels.comp", reads, &set);
        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, &set);
        vkCmdDispatch(commands, 1, 1, 1);
        commands_run(commands);
    }
    uint32_t expected[LANES];
    for (uint32_t lane = 0; lane < LANES; lane++)
        expected[lane] = 100 + lane;
    check_words(outputs.data, expected, LANES);
    VkImageSubresourceLayers first_layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    check_words(image_download(image.handle, first_layer, (VkExtent3D){LANES - 4, 1, 1}, sizeof expected), expected + 4,
                LANES - 4);
}
