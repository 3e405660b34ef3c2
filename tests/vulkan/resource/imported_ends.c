/* Reads at the very end of imported host memory, where the next page faults. */
#include <string.h>
#include <sys/mman.h>

#include "harness/dispatch.h"

#define HOST_ALLOCATION VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT

enum { LARGEST_PAGE = 1 << 16, BYTES = 3 * 4096, LANES = 32 };
enum { READ_TRIPLES, READ_QUADS, READ_SHORTS, READ_BY_ADDRESS, READ_TEXELS };

/* Unsigned vectors, whose size divides BYTES. */
struct element {
    VkFormat format;
    uint32_t components, component_bytes;
};

static const struct element elements[] = {
    {VK_FORMAT_R8_UINT, 1, 1},  {VK_FORMAT_R8G8_UINT, 2, 1},      {VK_FORMAT_R8G8B8_UINT, 3, 1},
    {VK_FORMAT_R16_UINT, 1, 2}, {VK_FORMAT_R16G16B16_UINT, 3, 2}, {VK_FORMAT_R32G32B32_UINT, 3, 4},
};

static void unmap_pages(VkDevice device, void *pages, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)allocator;
    munmap(pages, 2 * (size_t)LARGEST_PAGE);
}

static struct buffer import_guarded_pages(void)
{
    need("VK_EXT_external_memory_host");
    need("bufferDeviceAddress");
    struct buffer buffer = {.size = BYTES};
    uint8_t *pages = mmap(NULL, 2 * (size_t)LARGEST_PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_int_equal(mprotect(pages, LARGEST_PAGE, PROT_READ | PROT_WRITE), 0);
    gpu_own(unmap_pages, pages);
    buffer.data = pages + LARGEST_PAGE - BYTES;
    memcpy(buffer.data, any_words(BYTES / sizeof(uint32_t)).data, BYTES);

    VkDeviceMemory memory;
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, &flags,
                                               HOST_ALLOCATION, buffer.data};
    CHECK(vkAllocateMemory(
        gpu.device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &import, BYTES, 0}, NULL, &memory));
    OWN(vkFreeMemory, memory);

    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL,
                                                 HOST_ALLOCATION};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, .size = BYTES,
                               .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                        VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    OWN(vkDestroyBuffer, buffer.handle);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, buffer.handle, &needs);
    need_that(needs.size == BYTES, "a buffer that fits the pages of its size");
    CHECK(vkBindBufferMemory(gpu.device, buffer.handle, memory, 0));
    return buffer;
}

static uint32_t element_bytes(struct element element)
{
    return element.components * element.component_bytes;
}

/* Compares with the element at a byte offset. Its components past the end of the buffer must read as 0. */
static void check_element(const struct buffer *outputs, size_t place, const struct buffer *source, size_t offset,
                          struct element element)
{
    uint32_t expected[4] = {0};
    for (uint32_t i = 0; i < element.components && offset + element.component_bytes <= BYTES; i++) {
        memcpy(&expected[i], (const uint8_t *)source->data + offset, element.component_bytes);
        offset += element.component_bytes;
    }
    check_words((const uint32_t *)outputs->data + 4 * place, expected, element.components);
}

static struct set set_with_texels(const struct buffer *outputs, const struct buffer *source, VkFormat format)
{
    VkBufferView view;
    VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = source->handle,
                                   .format = format, .range = VK_WHOLE_SIZE};
    CHECK(vkCreateBufferView(gpu.device, &info, NULL, &view));
    OWN(vkDestroyBufferView, view);
    return SET_OF(storage_buffer(outputs), storage_buffer(source), uniform_texel_buffer(view));
}

/* Reads the elements up to `past` beyond the last whole one, with the lanes in order and then shuffled. */
static void read_last_elements(const struct buffer *source, uint32_t variant, struct element element, uint32_t start,
                               uint32_t past)
{
    struct buffer outputs = zero_words((size_t)4 * LANES);
    struct set set = set_with_texels(&outputs, source, element.format);
    struct pipeline pipeline = compute_pipeline_create("last_bytes.comp", variant, &set);
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, source->handle};
    struct {
        VkDeviceAddress address;
        uint32_t first, mask;
    } constants = {vkGetBufferDeviceAddress(gpu.device, &info), (BYTES - start) / element_bytes(element) + past - LANES,
                   0};
    for (; constants.mask < LANES; constants.mask += 21) {
        describe_round("variant %u, format %d, mask %u", variant, element.format, constants.mask);
        VkCommandBuffer commands = commands_begin();
        pipeline_bind(commands, &pipeline, &set);
        pipeline_push(commands, &pipeline, &constants, sizeof constants);
        vkCmdDispatch(commands, 1, 1, 1);
        commands_run(commands);
        for (size_t i = 0; i < LANES; i++)
            check_element(&outputs, i, source,
                          start + (constants.first + (i ^ constants.mask)) * element_bytes(element), element);
    }
}

static bool has_use(VkFormat format, VkFormatFeatureFlags use)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(gpu.physical_device, format, &properties);
    return is_offered(properties.bufferFeatures & use, "a buffer format");
}

TEST(shaders_read_the_last_bytes_of_imported_memory)
{
    struct buffer source = import_guarded_pages();
    const struct element triple = {VK_FORMAT_R32_UINT, 3, 4};
    read_last_elements(&source, READ_TRIPLES, triple, 0, 0);
    read_last_elements(&source, READ_BY_ADDRESS, triple, 0, 0);
    for (size_t i = 0; i < COUNT_OF(elements); i++)
        if (has_use(elements[i].format, VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT))
            read_last_elements(&source, READ_TEXELS, elements[i], 0, 0);
}

TEST(a_vector_that_straddles_the_end_of_imported_memory_keeps_its_inner_components)
{
    if (!device_is_tuff())
        skip_case("another driver may zero the whole vector");
    struct buffer source = import_guarded_pages();
    read_last_elements(&source, READ_QUADS, (struct element){VK_FORMAT_R32_UINT, 4, 4}, 4, 3);
    read_last_elements(&source, READ_SHORTS, (struct element){VK_FORMAT_R32_UINT, 4, 2}, 2, 3);
}

static void bind_by_address(VkCommandBuffer commands, uint32_t binding, const struct buffer *buffer)
{
    need("deviceAddressCommands");
    VkBindVertexBuffer3InfoKHR info = {VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR,
                                       .addressRange = {.address = buffer_device_address(buffer), .size = buffer->size},
                                       .addressFlags = VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR};
    DEVICE_FUNCTION(vkCmdBindVertexBuffers3KHR)(commands, binding, 1, &info);
}

/* The pipeline first draws from an ordinary copy of the bytes, whose code may read past an element's end. */
static void fetch_last_elements(const struct buffer *source, struct element element, VkVertexInputRate rate,
                                bool by_address)
{
    struct buffer copy = buffer_create(BYTES, source->data), outputs = zero_words((size_t)2 * 4 * LANES);
    struct set set = SET_OF(storage_buffer(&outputs));
    struct image target = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, 1, 1, VK_SAMPLE_COUNT_1_BIT);
    struct pass pass = pass_create((struct pass_info){.colors = {&target}});
    bool by_instance = rate == VK_VERTEX_INPUT_RATE_INSTANCE;
    uint32_t stride = element_bytes(element), first = BYTES / stride - LANES, binding = by_instance;
    struct pipeline pipeline = pipeline_create((struct pipeline_info){
        &pass, "last_vertices.vert", "ones.frag", .sets = {&set}, .vertex_stride = stride,
        .instance_stride = by_instance ? stride : 0, .attributes = {{0, binding, element.format, 0}},
        .topology = &(VkPrimitiveTopology){VK_PRIMITIVE_TOPOLOGY_POINT_LIST}});
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    for (uint32_t draw = 0; draw < 2; draw++) {
        pipeline_push(commands, &pipeline, &(uint32_t){first - draw * LANES}, sizeof first);
        (draw && by_address ? bind_by_address : bind_vertex_buffer)(commands, binding, draw ? source : &copy);
        if (by_instance)
            vkCmdDraw(commands, 1, LANES, 0, first);
        else
            vkCmdDraw(commands, LANES, 1, first, 0);
    }
    pass_end(commands);
    commands_run(commands);
    for (size_t i = 0; i < (size_t)2 * LANES; i++)
        check_element(&outputs, i, source, (first + i % LANES) * stride, element);
}

TEST(the_last_vertices_and_instances_of_imported_memory_are_fetched)
{
    need("vertexPipelineStoresAndAtomics");
    struct buffer source = import_guarded_pages();
    for (const struct element *element = elements; element < elements + COUNT_OF(elements); element++) {
        describe_round("format %d", element->format);
        if (!has_use(element->format, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT))
            continue;
        fetch_last_elements(&source, *element, VK_VERTEX_INPUT_RATE_VERTEX, false);
        fetch_last_elements(&source, *element, VK_VERTEX_INPUT_RATE_VERTEX, true);
        fetch_last_elements(&source, *element, VK_VERTEX_INPUT_RATE_INSTANCE, false);
    }
}
