/* VK_EXT_map_memory_placed. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "harness/errors.h"
#include "own_device.h"

enum { PAGES = 4, GUARD = 0xAB };

static size_t page;
static uint8_t *room; /* PAGES pages of the test's own, between two more */

static void unmap_room(VkDevice device, void *handle, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)allocator;
    munmap(handle, (PAGES + 2) * page);
}

static void start(void)
{
    VkPhysicalDeviceMapMemoryPlacedFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_FEATURES_EXT, NULL, true, true, true};
    use_own_device(VK_EXT_MAP_MEMORY_PLACED_EXTENSION_NAME, &features);
    VkPhysicalDeviceMapMemoryPlacedPropertiesEXT properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_PROPERTIES_EXT};
    gpu_get_properties(&properties);
    page = (size_t)sysconf(_SC_PAGESIZE);
    need_that(properties.minPlacedMemoryMapAlignment == page, "maps that are placed by the page");
    uint8_t *pages = mmap(NULL, (PAGES + 2) * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(pages, MAP_FAILED);
    gpu_own(unmap_room, pages);
    room = (uint8_t *)memset(pages, GUARD, (PAGES + 2) * page) + page;
}

static VkDeviceMemory owned_memory(VkDeviceSize size, const void *chain)
{
    VkDeviceMemory memory = allocate(size, chain);
    OWN(vkFreeMemory, memory);
    return memory;
}

static VkResult place(VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, void *address)
{
    VkMemoryMapPlacedInfoEXT placed = {VK_STRUCTURE_TYPE_MEMORY_MAP_PLACED_INFO_EXT, NULL, address};
    VkMemoryMapInfo info = {
        VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, &placed, VK_MEMORY_MAP_PLACED_BIT_EXT, memory, offset, size};
    void *mapped = NULL;
    VkResult result = DEVICE_FUNCTION(vkMapMemory2)(gpu.device, &info, &mapped);
    assert_ptr_equal(mapped, result == VK_SUCCESS ? address : NULL);
    return result;
}

static VkResult unmap_and_reserve(VkDeviceMemory memory)
{
    VkMemoryUnmapInfo info = {VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, NULL, VK_MEMORY_UNMAP_RESERVE_BIT_EXT, memory};
    return DEVICE_FUNCTION(vkUnmapMemory2)(gpu.device, &info);
}

static bool is_taken(uint8_t *address)
{
    return mincore(address, page, &(unsigned char){0}) == 0;
}

/* The kernel answers a write from a page without access with an error. */
static bool is_readable(const uint8_t *address)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    bool is_written = write(ends[1], address, 1) == 1;
    close(ends[0]);
    close(ends[1]);
    return is_written;
}

/* The device copies the first word of page 1 to the second word of page 2. */
static void copy_on_device(VkDeviceMemory memory)
{
    VkBuffer buffer = bare_buffer(PAGES * page, 0);
    CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    VkCommandBuffer commands = commands_begin();
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &(VkBufferCopy){page, 2 * page + 4, 4});
    commands_run(commands);
    vkDestroyBuffer(gpu.device, buffer, NULL);
}

TEST(the_host_and_the_device_share_a_placed_range)
{
    start();
    VkExportMemoryAllocateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                           VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const void *chains[] = {NULL, NULL, &exported};
    for (size_t i = 0; i < COUNT_OF(chains); i++) {
        describe_round("allocation %zu", i);
        VkDeviceMemory memory = owned_memory(PAGES * page, chains[i]);
        CHECK(place(memory, page, 2 * page, room));
        uint32_t word = any_bits();
        memcpy(room, &word, sizeof word);
        copy_on_device(memory);
        check_words((uint32_t *)(room + page + 4), &word, 1);
        assert_true(room[-1] == GUARD && room[2 * page] == GUARD);
        CHECK(unmap_and_reserve(memory));

        uint8_t *whole;
        CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&whole));
        check_words((uint32_t *)(whole + 2 * page + 4), &word, 1);
    }
}

TEST(an_unmap_gives_the_addresses_back_unless_they_are_reserved)
{
    start();
    VkDeviceMemory memory = allocate(PAGES * page, NULL);
    CHECK(place(memory, 0, VK_WHOLE_SIZE, room));
    room[PAGES * page - 1] = 7;
    CHECK(unmap_and_reserve(memory));
    assert_true(is_taken(room) && !is_readable(room) && !is_readable(room + PAGES * page - 1));

    CHECK(place(memory, (PAGES - 1) * page, VK_WHOLE_SIZE, room));
    assert_int_equal(room[page - 1], 7);
    vkUnmapMemory(gpu.device, memory);
    assert_true(!is_taken(room) && is_taken(room + page));

    CHECK(place(memory, 0, VK_WHOLE_SIZE, room));
    vkFreeMemory(gpu.device, memory, NULL);
    assert_true(!is_taken(room + page) && room[PAGES * page] == GUARD);
}

TEST(the_reserved_addresses_of_an_ordinary_map_are_the_applications)
{
    start();
    VkDeviceMemory memory = owned_memory(PAGES * page, NULL);
    uint8_t *mapped;
    CHECK(vkMapMemory(gpu.device, memory, page, page, 0, (void **)&mapped));
    *mapped = 77;
    CHECK(unmap_and_reserve(memory));
    assert_true(is_taken(mapped) && !is_readable(mapped) && !is_taken(mapped - page) && !is_taken(mapped + page));
    munmap(mapped, page);
    copy_on_device(memory);
    CHECK(vkMapMemory(gpu.device, memory, 2 * page + 4, VK_WHOLE_SIZE, 0, (void **)&mapped));
    assert_int_equal(*mapped, 77);
}

TEST(memory_that_ends_inside_a_page_is_placed_too)
{
    start();
    VkDeviceMemory memory = owned_memory(100, NULL);
    CHECK(place(memory, 0, VK_WHOLE_SIZE, room));
    assert_true(room[99] == 0 && room[page] == GUARD);
    CHECK(unmap_and_reserve(memory));
    assert_true(!is_readable(room) && is_readable(room + page));
}

TEST(a_wrong_placement_is_refused_and_replaces_nothing)
{
    start();
    VkImportMemoryHostPointerInfoEXT pointer = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                                VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, room - page};
    VkDeviceMemory borrowed = owned_memory(page, &pointer);
    VkDeviceMemory memory = owned_memory(2 * page, NULL);
    VkDeviceMemory mapped = owned_memory(page, NULL);
    CHECK(vkMapMemory(gpu.device, mapped, 0, VK_WHOLE_SIZE, 0, &(void *){NULL}));
    catch_errors();
    VkResult results[] = {
        place(memory, 0, page, NULL),        place(memory, 0, page, room + 64),
        place(memory, 64, page, room),       place(memory, 2 * page, VK_WHOLE_SIZE, room),
        place(memory, page, 2 * page, room), place(borrowed, 0, page, room),
        place(mapped, 0, page, room),        unmap_and_reserve(memory),
    };
    const char *errors = errors_caught();
    for (size_t i = 0; i < COUNT_OF(results); i++)
        assert_int_equal(results[i], VK_ERROR_MEMORY_MAP_FAILED);
    const char *causes[] = {"multiples of", "not within the memory", "host pointer", "mapped already",
                            "vkUnmapMemory2"};
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        check_mentions(errors, causes[i]);
    assert_int_equal(*room, GUARD);
}
