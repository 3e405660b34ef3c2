/* What all Vulkan objects share: handles, host memory, structure chains and output arrays. */
#pragma once

#include <vulkan/vk_icd.h>

#include "icd/registry.h"
#include "util/log.h"
#include "util/macros.h"

struct private_datum;

#define OBJECT_NAME_BYTES 80

/* The first member of every object. */
struct object {
    VK_LOADER_DATA loader; /* in a dispatchable object, the loader keeps its dispatch table here */
    struct private_datum *private_data;
    char name[OBJECT_NAME_BYTES]; /* inline, so that a rename never frees a string that another thread is printing */
};

/* Returns the application's debug name for the object, or `unnamed`. The string lasts as long as the object. */
static inline const char *object_name(const struct object *object, const char *unnamed)
{
    return *object->name ? object->name : unnamed;
}

/* Sets the debug name; NULL removes it. A name that is too long is cut at a UTF-8 character boundary. */
void object_set_name(struct object *object, const char *name);

/* Defines NAME_from_handle() and NAME_to_handle() for `struct NAME`. A handle is the object's address. */
#define DEFINE_HANDLE(name, handle_type)                                                  \
    _Static_assert(offsetof(struct name, object) == 0, "an object begins with its base"); \
    static inline struct name *name##_from_handle(handle_type handle)                     \
    {                                                                                     \
        return (struct name *)handle;                                                     \
    }                                                                                     \
    static inline handle_type name##_to_handle(struct name *object)                       \
    {                                                                                     \
        return (handle_type)object;                                                       \
    }

/* Logs why a call is refused, and evaluates to `result`: `return REFUSE(VK_ERROR_UNKNOWN, "format", ...)`. */
#define REFUSE(result, ...) (log_line(__VA_ARGS__), (result))

/* Visits the structures chained to `head`, without `head` itself. */
#define for_each_in_chain(link, head) \
    for (VkBaseOutStructure * (link) = (VkBaseOutStructure *)(head)->pNext; link; (link) = (link)->pNext)

/* Returns the first structure of this type in a pNext chain, starting with `first` itself, or NULL. */
void *structure_chain_find(const void *first, VkStructureType type);

/* The structure of this type that is chained to `head`, or NULL. */
#define FIND_IN_CHAIN(head, type) ((type *)structure_chain_find((head)->pNext, STRUCTURE_TYPE_OF_##type))

extern const VkAllocationCallbacks host_default_allocator;

/* An object without allocation callbacks of its own uses its parent's (Vulkan, "Host Memory"). */
static inline const VkAllocationCallbacks *allocator_or(const VkAllocationCallbacks *given,
                                                        const VkAllocationCallbacks *fallback)
{
    return given ? given : fallback;
}

/* Returns zeroed memory that is aligned to 16 bytes, or NULL when out of memory. */
void *host_alloc(const VkAllocationCallbacks *allocator, size_t size, VkSystemAllocationScope scope);
void host_free(const VkAllocationCallbacks *allocator, void *memory);

/* Like host_alloc(), for a structure that begins with a `struct object`. */
void *object_alloc(const VkAllocationCallbacks *allocator, size_t size, VkSystemAllocationScope scope);

/*
 * The two-call idiom of Vulkan, "Array Results": without an array the items are only counted, and with one as many are
 * written as fit.
 */
struct output_array {
    char *items;
    uint32_t *count;
    uint32_t capacity;
    size_t item_size;
    VkResult result; /* VK_INCOMPLETE once an item did not fit */
};

struct output_array output_begin(void *items, uint32_t *count, size_t item_size);

/* Adds an item, and returns where to write it. Returns NULL if the item is only counted or does not fit. */
void *output_next(struct output_array *output);

/* Does the whole idiom for items that are already in an array. */
VkResult output_all(void *items, uint32_t *count, const void *source, uint32_t source_count, size_t item_size);
