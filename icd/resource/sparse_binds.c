/*
 * Binds memory to sparse resources (Vulkan, "Binding Resource Memory").
 *
 * The kernel allows a process only so many mappings, and a resource takes one more at each seam: where a block does not
 * continue the memory of the one before. Binds run later, on the queue's thread, where no call could report a failure.
 * So each resource keeps the sources of its blocks as they are submitted, and new seams are paid for beforehand.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/image.h"
#include "util/tuning.h"

struct sparse_bind {
    const struct sparse_resource *resource;
    uint64_t start, size; /* in bytes of the resource */
    int fd;               /* -1 unbinds */
    uint64_t offset;
};

struct sparse_binds {
    struct device *device;
    VkResult result;
    size_t count, capacity;
    struct sparse_bind *items;
    uint64_t new_seams;
};

static struct {
    pthread_mutex_t lock; /* guards the sources of all resources too */
    uint64_t credit;      /* seams that can be admitted without counting the process's mappings again */
    uint64_t pending;     /* seams of binds that wait in a queue */
} budget = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void refuse(struct sparse_binds *binds, const char *fault)
{
    binds->result = REFUSE(VK_ERROR_UNKNOWN, "vkQueueBindSparse: a bind %s", fault);
}

static bool continues(const struct sparse_bind *last, const struct sparse_bind *next)
{
    return last->resource == next->resource && last->start + last->size == next->start && last->fd == next->fd &&
           (last->fd < 0 || last->offset + last->size == next->offset);
}

static void append(struct sparse_binds *binds, struct sparse_bind bind)
{
    if (binds->count && continues(&binds->items[binds->count - 1], &bind)) {
        binds->items[binds->count - 1].size += bind.size;
        return;
    }
    if (binds->count == binds->capacity) {
        size_t capacity = 2 * binds->capacity + 1;
        struct sparse_bind *items = realloc(binds->items, capacity * sizeof *items);
        if (!items) {
            binds->result = VK_ERROR_OUT_OF_HOST_MEMORY;
            return;
        }
        binds->items = items;
        binds->capacity = capacity;
    }
    binds->items[binds->count++] = bind;
}

static void add_range(struct sparse_binds *binds, const struct sparse_resource *resource, VkSparseMemoryBind given)
{
    const struct device_memory *memory = device_memory_from_handle(given.memory);
    uint64_t size = resource->blocks.size;
    if (given.resourceOffset % SPARSE_BLOCK_BYTES || given.resourceOffset >= size ||
        given.size > size - given.resourceOffset)
        refuse(binds, "does not fit the blocks of a sparse resource");
    else if (memory && (given.memoryOffset % SPARSE_BLOCK_BYTES || given.memoryOffset > memory->size ||
                        given.size > memory->size - given.memoryOffset))
        refuse(binds, "does not fit its memory");
    else if (memory && !memory->is_in_sparse_file && memory->backing.fd < 0)
        refuse(binds, "has memory of a type that sparse resources cannot use");
    if (binds->result != VK_SUCCESS || !given.size)
        return;

    struct sparse_bind bind = {resource, given.resourceOffset, align_up(given.size, SPARSE_BLOCK_BYTES), -1, 0};
    if (memory) {
        /* Touching a mapping past the end of its file raises SIGBUS, and only our own file ends with a whole block. */
        bind.size = memory->is_in_sparse_file ? bind.size : given.size;
        bind.fd = memory->is_in_sparse_file ? binds->device->sparse_file.fd : memory->backing.fd;
        bind.offset = memory->file_offset + given.memoryOffset;
    }
    append(binds, bind);
}

/* Whether a bind starts at the edge of a sparse block and ends inside the level's last one, along one axis. */
static bool fits_axis(int32_t offset, uint32_t extent, uint32_t block, uint32_t size)
{
    return offset >= 0 && offset % block == 0 && (uint64_t)offset + extent <= align_up(size, block);
}

/* The sparse blocks of a box take memory one after another, along x, then y, then z. */
static void add_box(struct sparse_binds *binds, const struct image *image, const VkSparseImageMemoryBind *given)
{
    const VkImageSubresource *where = &given->subresource;
    unsigned plane = format_plane_of_aspect(image->layout.format, where->aspectMask);
    if (plane >= image->layout.plane_count || where->arrayLayer >= image->layer_count ||
        where->mipLevel >= image->layout.planes[plane].first_tail_level) {
        refuse(binds, "is not for a level of a partly resident image that lies before the mip tail");
        return;
    }
    struct surface level =
        image_surface(&image->layout, plane, image->planes[plane], where->mipLevel, where->arrayLayer);
    VkExtent3D block = image_sparse_block_extent(level.format, image->type, level.samples);
    VkOffset3D offset = given->offset;
    VkExtent3D extent = given->extent;
    if (!fits_axis(offset.x, extent.width, block.width, level.width) ||
        !fits_axis(offset.y, extent.height, block.height, level.height) ||
        !fits_axis(offset.z, extent.depth, block.depth, image->type == VK_IMAGE_TYPE_3D ? level.slices : 1)) {
        refuse(binds, "does not fit the sparse blocks of its level");
        return;
    }
    VkSparseMemoryBind row = {.size = divide_up(extent.width, block.width) * SPARSE_BLOCK_BYTES,
                              .memory = given->memory,
                              .memoryOffset = given->memoryOffset};
    for (uint32_t z = 0; z < extent.depth; z += block.depth) {
        for (uint32_t y = 0; y < extent.height && row.size && binds->result == VK_SUCCESS; y += block.height) {
            VkOffset3D at = {offset.x / level.format->block_width, (offset.y + (int32_t)y) / level.format->block_height,
                             offset.z + (int32_t)z};
            row.resourceOffset = surface_address(&level, at, 0) - image->sparse.blocks.bytes;
            add_range(binds, &image->sparse, row);
            row.memoryOffset += row.size;
        }
    }
}

static void add_batch(struct sparse_binds *binds, const VkBindSparseInfo *info)
{
    for (uint32_t i = 0; i < info->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *list = &info->pBufferBinds[i];
        for (uint32_t j = 0; j < list->bindCount && binds->result == VK_SUCCESS; j++)
            add_range(binds, &buffer_from_handle(list->buffer)->sparse, list->pBinds[j]);
    }
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *list = &info->pImageOpaqueBinds[i];
        for (uint32_t j = 0; j < list->bindCount && binds->result == VK_SUCCESS; j++)
            add_range(binds, &image_from_handle(list->image)->sparse, list->pBinds[j]);
    }
    for (uint32_t i = 0; i < info->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *list = &info->pImageBinds[i];
        for (uint32_t j = 0; j < list->bindCount && binds->result == VK_SUCCESS; j++)
            add_box(binds, image_from_handle(list->image), &list->pBinds[j]);
    }
}

/* The source of a bind's block number `index`: 0 without memory, and else a number that counts up through each file. */
static uint64_t source_of(const struct sparse_bind *bind, uint64_t index)
{
    return bind->fd < 0 ? 0 : ((uint64_t)(bind->fd + 1) << 40) + bind->offset / SPARSE_BLOCK_BYTES + index;
}

static uint64_t *sources_of(const struct sparse_bind *bind)
{
    return &bind->resource->sources[bind->start / SPARSE_BLOCK_BYTES];
}

static bool is_seam(uint64_t before, uint64_t after)
{
    return after != (before ? before + 1 : 0);
}

/* An upper bound: a bind can make a seam only at its ends. Those that it removes are found by the next count. */
static uint64_t count_new_seams(const struct sparse_binds *binds)
{
    uint64_t seams = 0;
    const uint64_t *counted = NULL;
    for (size_t i = 0; i < binds->count; i++) {
        const struct sparse_bind *bind = &binds->items[i];
        uint64_t blocks = divide_up(bind->size, SPARSE_BLOCK_BYTES);
        const uint64_t *first = sources_of(bind);
        const uint64_t *end = first + blocks;
        seams += !is_seam(first[-1], *first) && is_seam(first[-1], source_of(bind, 0)) && first != counted;
        bool parts_end = !is_seam(end[-1], *end) && is_seam(source_of(bind, blocks - 1), *end);
        seams += parts_end;
        counted = parts_end ? end : counted;
    }
    return seams;
}

/* Counting is slow, so each count is good for half of what it finds left. */
static bool afford(uint64_t seams)
{
    if (seams > budget.credit) {
        uint64_t left = pages_mappings_left();
        if (left < seams + budget.pending + TUNE_SPARE_MAPPINGS)
            return false;
        budget.credit = (left - budget.pending - TUNE_SPARE_MAPPINGS + seams) / 2;
    }
    budget.credit -= seams;
    return true;
}

VkResult sparse_binds_admit(struct device *device, uint32_t count, const VkBindSparseInfo *infos)
{
    struct sparse_binds binds = {.device = device};
    for (uint32_t i = 0; i < count; i++)
        add_batch(&binds, &infos[i]);
    pthread_mutex_lock(&budget.lock);
    uint64_t seams = binds.result == VK_SUCCESS ? count_new_seams(&binds) : 0;
    bool is_affordable = afford(seams);
    pthread_mutex_unlock(&budget.lock);
    free(binds.items);
    if (is_affordable)
        return binds.result;
    return REFUSE(VK_ERROR_OUT_OF_DEVICE_MEMORY,
                  "vkQueueBindSparse: vm.max_map_count leaves no room for %" PRIu64 " more mappings", seams);
}

/* Sources that stay as they are are not written, so that unbinding a huge range touches no memory. */
static void note_sources(const struct sparse_bind *bind)
{
    uint64_t *sources = sources_of(bind);
    for (uint64_t i = 0; i < divide_up(bind->size, SPARSE_BLOCK_BYTES); i++)
        if (sources[i] != source_of(bind, i))
            sources[i] = source_of(bind, i);
}

VkResult sparse_binds_create(struct device *device, const VkBindSparseInfo *info, struct sparse_binds **created)
{
    struct sparse_binds *binds = malloc(sizeof *binds);
    if (!binds)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *binds = (struct sparse_binds){.device = device};
    add_batch(binds, info);
    VkResult result = binds->result;
    if (result != VK_SUCCESS) {
        sparse_binds_free(binds);
        return result;
    }
    pthread_mutex_lock(&budget.lock);
    binds->new_seams = count_new_seams(binds);
    budget.pending += binds->new_seams;
    for (size_t i = 0; i < binds->count; i++)
        note_sources(&binds->items[i]);
    pthread_mutex_unlock(&budget.lock);
    *created = binds;
    return VK_SUCCESS;
}

void sparse_binds_free(struct sparse_binds *binds)
{
    pthread_mutex_lock(&budget.lock);
    budget.pending -= binds->new_seams;
    pthread_mutex_unlock(&budget.lock);
    free(binds->items);
    free(binds);
}

/* Other queues may be writing, so a block counts as bound only while its memory is mapped. */
static bool apply(const struct sparse_bind *bind)
{
    struct pages target = {bind->resource->blocks.bytes + bind->start, bind->size};
    bool has_holes = bind->resource->regions.size;
    if (has_holes && bind->fd < 0)
        holes_set_bound(target, false);
    if (!pages_remap(target, bind->fd, bind->offset))
        return false;
    if (has_holes && bind->fd >= 0)
        holes_set_bound(target, true);
    return true;
}

void sparse_binds_apply(void *context)
{
    struct sparse_binds *binds = context;
    struct timeline_domain *domain = &binds->device->timelines;
    for (size_t i = 0; i < binds->count && !domain->lost; i++)
        if (!apply(&binds->items[i]))
            timeline_domain_lose(domain, "the process has used up the mappings that a sparse bind was counting on");
    sparse_binds_free(binds);
}
