/* Host allocation, structure chains, debug names and output arrays, for all kinds of object. */
#include "icd/device/object.h"

#include <stdlib.h>

enum { HOST_ALIGNMENT = 16 };

void *structure_chain_find(const void *first, VkStructureType type)
{
    const VkBaseInStructure *link = first;
    while (link && link->sType != type)
        link = link->pNext;
    return (void *)link;
}

static void *heap_allocate(UNUSED void *user, size_t size, size_t alignment, UNUSED VkSystemAllocationScope scope)
{
    return aligned_alloc(alignment, align_up(size, alignment));
}

static void heap_free(UNUSED void *user, void *memory)
{
    free(memory);
}

/* There is no pfnReallocation, because the driver never reallocates. */
const VkAllocationCallbacks host_default_allocator = {.pfnAllocation = heap_allocate, .pfnFree = heap_free};

void *host_alloc(const VkAllocationCallbacks *allocator, size_t size, VkSystemAllocationScope scope)
{
    void *memory = allocator->pfnAllocation(allocator->pUserData, MAX(size, 1), HOST_ALIGNMENT, scope);
    return memory ? memset(memory, 0, size) : NULL;
}

void host_free(const VkAllocationCallbacks *allocator, void *memory)
{
    if (memory)
        allocator->pfnFree(allocator->pUserData, memory);
}

void *object_alloc(const VkAllocationCallbacks *allocator, size_t size, VkSystemAllocationScope scope)
{
    assert(size >= sizeof(struct object));
    struct object *object = host_alloc(allocator, size, scope);
    if (object)
        set_loader_magic_value(object);
    return object;
}

static bool continues_utf8_character(char byte)
{
    return (byte & 0xC0) == 0x80;
}

void object_set_name(struct object *object, const char *name)
{
    name = name ? name : "";
    size_t length = strnlen(name, sizeof object->name - 1);
    while (length && continues_utf8_character(name[length]))
        length--;
    memcpy(object->name, name, length);
    object->name[length] = '\0';
}

struct output_array output_begin(void *items, uint32_t *count, size_t item_size)
{
    struct output_array output = {items, count, items ? *count : UINT32_MAX, item_size, VK_SUCCESS};
    *count = 0;
    return output;
}

void *output_next(struct output_array *output)
{
    assert(*output->count <= output->capacity);
    if (*output->count == output->capacity) {
        output->result = VK_INCOMPLETE;
        return NULL;
    }
    uint32_t index = (*output->count)++;
    return output->items ? output->items + index * output->item_size : NULL;
}

VkResult output_all(void *items, uint32_t *count, const void *source, uint32_t source_count, size_t item_size)
{
    *count = items ? MIN(*count, source_count) : source_count;
    if (items && *count)
        memcpy(items, source, *count * item_size);
    return *count < source_count ? VK_INCOMPLETE : VK_SUCCESS;
}
