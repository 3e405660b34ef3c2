/*
 * Moves attachments between memory, where they lie in rows, and the tile buffer, where they lie in planes of quads (see
 * abi/abi.h). Load operations, clears, store operations and resolves happen on the way.
 */
#include "image/texel.h"
#include "image/transfer.h"
#include "raster/tile/tile.h"
#include "util/holes.h"

#include "raster/tile/quad_rows.h"

enum { MAX_TEXEL_BYTES = 16, ROW_BYTES = TILE_SIZE * MAX_TEXEL_BYTES };

/* Two rows of pixels, which is one row of quads. */
struct row_pair {
    _Alignas(CACHE_LINE) uint8_t bytes[2][ROW_BYTES];
};

static const struct attachment *attachment_of(const struct tile *tile, unsigned index)
{
    return &tile->pass->attachments[index];
}

static size_t bytes_in_buffer(const struct attachment *attachment)
{
    const struct surface *surface = &attachment->surface;
    return surface->texels ? (size_t)planes_per_sample(surface->format) * attachment->samples * PLANE_BYTES : 0;
}

static bool lies_over_holes(const struct tile *tile, const struct surface *surface)
{
    enum { SHORTEST_BLOCK_SIDE = 16 };
    if (!surface_is_tiled(surface) || tile->call.layer >= surface->slices)
        return false;
    for (int32_t y = tile->box.y0 & -SHORTEST_BLOCK_SIDE; y <= tile->box.y1; y += SHORTEST_BLOCK_SIDE) {
        for (int32_t x = tile->box.x0 & -SHORTEST_BLOCK_SIDE; x <= tile->box.x1; x += SHORTEST_BLOCK_SIDE) {
            VkOffset3D at = {(int32_t)tile->call.tile_x + x, (int32_t)tile->call.tile_y + y, (int32_t)tile->call.layer};
            if (holes_contain(surface_address(surface, at, 0)))
                return true;
        }
    }
    return false;
}

bool tile_buffer_lay_out(struct tile *tile)
{
    /* A draw may use an attachment that the pass leaves out. It gets spare planes, which are never stored. */
    size_t spare = (size_t)PLANE_BYTES * MAX_SAMPLES * MAX_TEXEL_BYTES / 4;
    size_t size = 0;
    size_t offsets[ATTACHMENT_COUNT];
    tile->over_holes = 0;

    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        offsets[i] = size;
        size += bytes_in_buffer(attachment_of(tile, i));
        if (!attachment_is_expanded(attachment_of(tile, i)))
            tile->over_holes |= (uint32_t)lies_over_holes(tile, &attachment_of(tile, i)->surface) << i;
    }
    if (!pages_reserve(&tile->buffer, size + spare))
        return false;
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        tile->planes[i] = tile->buffer.bytes + (attachment_of(tile, i)->surface.texels ? offsets[i] : size);
    memcpy((void *)tile->call.planes, (const void *)tile->planes, sizeof tile->planes);
    tile->color_slots = OWN_COLOR_SLOTS;
    if (tile->spare_planes != tile->buffer.bytes + size)
        tile->input_sites = UINT32_MAX;
    tile->spare_planes = tile->buffer.bytes + size;

    return true;
}

static uint32_t *quad_row(const struct tile *tile, unsigned index, uint32_t sample, unsigned word, int32_t y)
{
    size_t plane = (size_t)sample * planes_per_sample(attachment_of(tile, index)->surface.format) + word;
    return (uint32_t *)(tile->planes[index] + plane * PLANE_BYTES) + (size_t)y / 2 * QUAD_ROW_WORDS;
}

static void read_rows(const struct tile *tile, unsigned index, uint32_t sample, int32_t y, uint8_t *const rows[2])
{
    quads_to_rows(quad_row(tile, index, sample, 0, y), attachment_of(tile, index)->surface.format->block_bytes, rows);
}

static void write_rows(const struct tile *tile, unsigned index, uint32_t sample, int32_t y, uint8_t *const rows[2])
{
    const struct format *format = attachment_of(tile, index)->surface.format;
    uint32_t *quads = quad_row(tile, index, sample, 0, y);
    quads_from_rows(quads, format->block_bytes, rows);

    /* Copies may leave anything in the unused byte of a 24-bit depth. */
    if (index == DEPTH_ATTACHMENT && format->channels[0].bits == 24)
        for (unsigned i = 0; i < QUAD_ROW_WORDS; i++)
            quads[i] &= low_bits(24);
}

/* Where the tile's first column lies in a row of a surface. */
static uint8_t *row_in_memory(const struct tile *tile, const struct surface *surface, uint32_t sample, int32_t y)
{
    return surface_row(surface, tile->call.tile_y + y, tile->call.layer, sample) +
           (size_t)tile->call.tile_x * surface->format->block_bytes;
}

/* Loads or stores the columns of a box in one row of a tiled surface. `texels` starts at the box's first column. */
static void transfer_tiled_row(const struct tile *tile, const struct surface *surface, uint32_t sample, int32_t y,
                               struct box2d box, uint8_t *texels, bool stores)
{
    VkOffset3D at = {(int32_t)tile->call.tile_x + box.x0, (int32_t)tile->call.tile_y + y, (int32_t)tile->call.layer};
    if (stores)
        surface_write_row(surface, at, sample, box.x1 - box.x0 + 1, texels);
    else
        surface_read_row(surface, at, sample, box.x1 - box.x0 + 1, texels);
}

/*
 * Loads or stores a box of an attachment, two rows at a time. The conversions work on the tile's full width, so rows
 * that the box covers only in part go through a staging copy.
 */
static void transfer_surface(const struct tile *tile, unsigned index, const struct surface *surface, struct box2d box,
                             bool stores)
{
    size_t skipped = (size_t)box.x0 * surface->format->block_bytes;
    size_t size = (size_t)(box.x1 + 1) * surface->format->block_bytes - skipped;
    struct row_pair staged;
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        for (int32_t y = box.y0 & ~1; y <= box.y1; y += 2) {
            uint8_t *memory = row_in_memory(tile, surface, sample, y);
            bool is_whole =
                box.x0 == 0 && box.x1 == TILE_SIZE - 1 && y >= box.y0 && y < box.y1 && !surface_is_tiled(surface);
            uint8_t *rows[] = {is_whole ? memory : staged.bytes[0],
                               is_whole ? memory + surface->row_pitch : staged.bytes[1]};
            if (stores)
                read_rows(tile, index, sample, y, rows);
            /* Helper invocations read input attachments outside the box too. */
            for (unsigned row = 0; !stores && !is_whole && row < 2; row++)
                memset(rows[row], 0, (size_t)TILE_SIZE * surface->format->block_bytes);
            for (int32_t row = MAX(box.y0 - y, 0); !is_whole && row <= MIN(box.y1 - y, 1); row++) {
                uint8_t *outside = memory + (size_t)row * surface->row_pitch + skipped;
                uint8_t *inside = rows[row] + skipped;
                if (surface_is_tiled(surface))
                    transfer_tiled_row(tile, surface, sample, y + row, box, inside, stores);
                else
                    memcpy(stores ? outside : inside, stores ? inside : outside, size);
            }
            if (!stores)
                write_rows(tile, index, sample, y, rows);
        }
    }
}

static void transfer_attachment(const struct tile *tile, unsigned index, struct box2d box, bool stores)
{
    transfer_surface(tile, index, &attachment_of(tile, index)->surface, box, stores);
}

/* If the box is all that the render area leaves of the tile, filling whole planes is faster and just as right. */
static void fill_in_tile(const struct tile *tile, unsigned index, struct box2d box,
                         const uint8_t texel[MAX_TEXEL_BYTES])
{
    const struct surface *surface = &attachment_of(tile, index)->surface;
    uint32_t words[MAX_TEXEL_BYTES / 4] = {0};
    memcpy(words, texel, surface->format->block_bytes);
    bool is_whole = memcmp(&box, &tile->box, sizeof box) == 0;
    for (uint32_t sample = 0; sample < attachment_of(tile, index)->samples; sample++) {
        for (unsigned word = 0; word < planes_per_sample(surface->format); word++) {
            uint32_t *plane = quad_row(tile, index, sample, word, 0);
            uint32_t value = words[word];
            if (is_whole) {
                for (unsigned i = 0; i < TILE_SIZE * TILE_SIZE; i++)
                    plane[i] = value;
                continue;
            }
            for (int32_t y = box.y0; y <= box.y1; y++)
                for (int32_t x = box.x0; x <= box.x1; x++)
                    plane[y / 2 * QUAD_ROW_WORDS + x / 2 * 4 + y % 2 * 2 + x % 2] = value;
        }
    }
}

/* A layer past the end of an attachment is treated as if the attachment were left out. */
static bool is_present(const struct tile *tile, const struct surface *surface)
{
    return surface->texels && tile->call.layer < surface->slices;
}

static VkAttachmentLoadOp pending_load(const struct tile *tile, unsigned index)
{
    return tile->is_started ? VK_ATTACHMENT_LOAD_OP_LOAD : attachment_of(tile, index)->load;
}

size_t tile_buffer_spill_bytes(const struct pass *pass)
{
    size_t size = 0;
    for (const struct attachment *a = pass->attachments; a < pass->attachments + ATTACHMENT_COUNT; a++)
        size += attachment_is_expanded(a) ? bytes_in_buffer(a) : 0;
    return size;
}

/* Copies the rows of the tile's box from some planes to as many others. */
static void copy_planes(const struct tile *tile, uint8_t *target, const uint8_t *source, size_t bytes)
{
    const size_t row_bytes = QUAD_ROW_WORDS * sizeof(uint32_t);
    size_t start = tile->box.y0 / 2 * row_bytes;
    for (size_t plane = 0; plane < bytes; plane += PLANE_BYTES)
        memcpy(target + plane + start, source + plane + start, (tile->box.y1 / 2 + 1) * row_bytes - start);
}

/*
 * Where an expanded attachment keeps its samples between two runs of the tile. The spec would let us resolve instead,
 * but when the tiles run depends on the threads, and the pixels must not.
 */
static uint8_t *spilled_planes(const struct tile *tile, unsigned index)
{
    size_t offset = tile->number * tile_buffer_spill_bytes(tile->pass);
    for (const struct attachment *a = tile->pass->attachments; a < attachment_of(tile, index); a++)
        offset += attachment_is_expanded(a) ? bytes_in_buffer(a) : 0;
    assert(offset < tile->bins->spill.size);
    return tile->bins->spill.bytes + offset;
}

static void load_attachment(const struct tile *tile, unsigned index)
{
    const struct attachment *attachment = attachment_of(tile, index);
    uint8_t *planes = tile->planes[index];
    size_t bytes = bytes_in_buffer(attachment);
    if (attachment_is_expanded(attachment) && tile->is_started) {
        copy_planes(tile, planes, spilled_planes(tile, index), bytes);
        return;
    }
    transfer_attachment(tile, index, tile->box, false);
    size_t sample_bytes = bytes / attachment->samples;
    for (uint32_t sample = attachment->surface.samples; sample < attachment->samples; sample++)
        copy_planes(tile, planes + sample * sample_bytes, planes, sample_bytes);
}

void tile_buffer_make_resident(struct tile *tile, uint32_t attachments)
{
    for_each_bit(index, attachments & ~tile->resident) {
        const struct attachment *attachment = attachment_of(tile, index);
        if (!is_present(tile, &attachment->surface))
            continue;
        tile->resident |= 1U << index;

        /* DONT_CARE gives zeros, so that the result does not depend on what this thread's last tile left behind. */
        VkAttachmentLoadOp load = pending_load(tile, index);
        if (load == VK_ATTACHMENT_LOAD_OP_CLEAR || load == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
            fill_in_tile(tile, index, tile->box,
                         load == VK_ATTACHMENT_LOAD_OP_CLEAR ? attachment->clear_texel : (uint8_t[MAX_TEXEL_BYTES]){0});
            tile->changed |= load == VK_ATTACHMENT_LOAD_OP_CLEAR ? 1U << index : 0;
            continue;
        }
        load_attachment(tile, index);
        if (index == DEPTH_ATTACHMENT)
            tile->hiz.stale_quads = TILE_QUADS;
    }
}

void tile_buffer_store_changes(const struct tile *tile, struct box2d box)
{
    struct box2d rows = box_overlap((struct box2d){0, box.y0 & ~1, TILE_SIZE - 1, box.y1 | 1}, tile->box);
    for_each_bit(index, tile->changed & tile->resident) {
        transfer_attachment(tile, index, box, true);
        if (tile->over_holes >> index & 1)
            transfer_attachment(tile, index, rows, false);
    }
}

static uint32_t slots_of(struct color_slots slots, uint32_t attachments)
{
    uint32_t mask = 0;
    for_each_bit(attachment, attachments)
        mask |= 1U << slot_of_attachment(slots, attachment);
    return mask;
}

/* Returns the attachments that the inputs are. */
static uint32_t bind_inputs(struct tile *tile, const struct tile_inputs *inputs)
{
    for_each_bit(site, tile->input_sites & ~inputs->sites)
        tile->call.inputs[site] = (struct tile_input){.planes = tile->spare_planes};
    tile->input_sites = inputs->sites;
    uint32_t mask = 0;
    for_each_bit(site, inputs->sites) {
        unsigned index = inputs->slots[site];
        const struct attachment *attachment = attachment_of(tile, index);
        tile->call.inputs[site] = (struct tile_input){
            tile->planes[index], planes_per_sample(attachment->surface.format) * PLANE_BYTES, attachment->samples};
        mask |= 1U << index;
    }
    return mask;
}

void tile_buffer_bind(struct tile *tile, const struct draw_state *state)
{
    struct color_slots slots = state->color_slots;
    if (memcmp(&tile->color_slots, &slots, sizeof slots) != 0)
        for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
            tile->call.planes[i] = tile->planes[slots.of[i]];
    tile->color_slots = slots;
    tile_buffer_make_resident(tile,
                              slots_of(slots, state->linkage->used_attachments) | bind_inputs(tile, &state->inputs));
    if (state->stores_each_primitive || tile->over_holes)

        tile_buffer_store_changes(tile, tile->box);
    tile->changed |= slots_of(slots, state->linkage->written_attachments);
}

void tile_buffer_clear(struct tile *tile, const struct attachment_clear *clear)
{
    const struct surface *surface = &attachment_of(tile, clear->attachment)->surface;
    if (!is_present(tile, surface))
        return;
    struct box2d box = box_of_rect(clear->rect.rect);
    int32_t x = (int32_t)tile->call.tile_x;
    int32_t y = (int32_t)tile->call.tile_y;
    box = box_overlap((struct box2d){box.x0 - x, box.y0 - y, box.x1 - x, box.y1 - y}, tile->box);
    if (memcmp(&box, &tile->box, sizeof box) != 0)
        tile_buffer_make_resident(tile, 1U << clear->attachment);
    tile->resident |= 1U << clear->attachment;
    tile->changed |= 1U << clear->attachment;
    if (clear->attachment == DEPTH_ATTACHMENT)
        tile->hiz.order = 0;

    uint8_t texel[2 * MAX_TEXEL_BYTES] = {0};
    texel_pack_clear(surface->format, &clear->value, texel);
    fill_in_tile(tile, clear->attachment, box, texel);
}

/* Clears the tile's part of a surface directly, for an attachment that no draw has brought into the buffer. */
static void fill_in_memory(const struct tile *tile, const struct surface *surface, const uint8_t *texel)
{
    struct box2d box = tile->box;
    size_t bytes = surface->format->block_bytes;
    size_t size = (size_t)(box.x1 - box.x0 + 1) * bytes;
    _Alignas(CACHE_LINE) uint8_t row[ROW_BYTES];
    memcpy(row, texel, MAX_TEXEL_BYTES);
    for (size_t filled = bytes; filled < size; filled *= 2)
        memcpy(row + filled, row, filled);
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        uint8_t *memory = row_in_memory(tile, surface, sample, box.y0) + box.x0 * bytes;
        for (int32_t y = box.y0; y <= box.y1; y++, memory += surface->row_pitch)
            memcpy(memory, row, size);
    }
}

/*
 * The format of each plane by itself, if its words are whole texels or whole channels that are all alike; else NULL.
 * Planes can then be resolved as they lie, and only the result is turned into rows.
 */
static const struct format *format_of_planes(const struct format *format)
{
    if (format->block_bytes == 4)
        return format;
    if (format->numeric != NUMERIC_SFLOAT || format->block_bytes % 4)
        return NULL;
    return format_get(format->channels[0].bits == 16 ? VK_FORMAT_R16G16_SFLOAT : VK_FORMAT_R32_SFLOAT);
}

/* Leaves the result in the planes of the first sample. */
static void resolve_in_place(const struct tile *tile, unsigned index, const struct format *plane_format)
{
    const struct attachment *attachment = attachment_of(tile, index);
    unsigned planes = planes_per_sample(attachment->surface.format);
    for (unsigned word = 0; word < planes; word++) {
        for (int32_t y = tile->box.y0 & ~1; y <= tile->box.y1; y += 2) {
            uint8_t *first = (uint8_t *)quad_row(tile, index, 0, word, y);
            _Alignas(CACHE_LINE) uint8_t resolved[QUAD_ROW_WORDS * sizeof(uint32_t)];
            transfer_resolve_texels(plane_format, attachment->resolve_mode, attachment->samples, first,
                                    (uint64_t)planes * PLANE_BYTES, resolved, QUAD_ROW_WORDS);
            memcpy(first, resolved, sizeof resolved);
        }
    }
}

/* Vulkan, "Render Pass Multisample Resolve Operations". The samples come from the buffer if they are there. */
static void resolve_attachment(const struct tile *tile, unsigned index)
{
    const struct attachment *attachment = attachment_of(tile, index);
    const struct surface *surface = &attachment->surface;
    struct format format = *surface->format;
    if (attachment->resolve_raw && format.numeric == NUMERIC_SRGB)
        format.numeric = NUMERIC_UNORM;

    struct box2d box = tile->box;
    size_t skipped = (size_t)box.x0 * format.block_bytes;
    bool is_resident = tile->resident >> index & 1;
    if (is_resident && format_of_planes(&format)) {
        resolve_in_place(tile, index, format_of_planes(&format));
        transfer_surface(tile, index, &attachment->resolve, box, true);
        return;
    }
    struct row_pair samples[MAX_SAMPLES];
    uint8_t staged[ROW_BYTES];
    bool is_tiled = surface_is_tiled(&attachment->resolve);
    for (int32_t y = box.y0; y <= box.y1; y++) {
        for (uint32_t sample = 0; is_resident && (y == box.y0 || y % 2 == 0) && sample < attachment->samples; sample++)
            read_rows(tile, index, sample, y, (uint8_t *[]){samples[sample].bytes[0], samples[sample].bytes[1]});
        const uint8_t *source = is_resident ? samples[0].bytes[y % 2] : row_in_memory(tile, surface, 0, y);
        transfer_resolve_texels(&format, attachment->resolve_mode, attachment->samples, source + skipped,
                                is_resident ? sizeof *samples : surface->sample_pitch,
                                is_tiled ? staged : row_in_memory(tile, &attachment->resolve, 0, y) + skipped,
                                box.x1 - box.x0 + 1);
        if (is_tiled)
            transfer_tiled_row(tile, &attachment->resolve, 0, y, box, staged, true);
    }
}

/* Tiled surfaces are reached only through the buffer. What lies over holes is dropped before a resolve can see it. */
static void prepare_tiled(struct tile *tile, unsigned index)
{
    tile_buffer_make_resident(tile, 1U << index);
    if (attachment_of(tile, index)->resolve_mode && tile->over_holes >> index & 1)
        tile_buffer_store_changes(tile, tile->box);
}

/* Memory gets the resolved texels after every run, so that a tile which the last run leaves alone needs no visit. */
static void finish_expanded(struct tile *tile, unsigned index, enum tile_finish finish)
{
    const struct attachment *attachment = attachment_of(tile, index);
    if (finish == FINISH_LATER) {
        tile_buffer_make_resident(tile, 1U << index);
        copy_planes(tile, spilled_planes(tile, index), tile->planes[index], bytes_in_buffer(attachment));
    } else if (attachment->store == VK_ATTACHMENT_STORE_OP_DONT_CARE) {
        return;
    }
    if (tile->changed >> index & 1)
        resolve_attachment(tile, index);
    else if (pending_load(tile, index) == VK_ATTACHMENT_LOAD_OP_CLEAR)
        fill_in_memory(tile, &attachment->surface, attachment->clear_texel);
}

void tile_buffer_finish(struct tile *tile, enum tile_finish finish)
{
    for (unsigned index = 0; index < ATTACHMENT_COUNT; index++) {
        const struct attachment *attachment = attachment_of(tile, index);
        if (!is_present(tile, &attachment->surface))
            continue;
        if (surface_is_tiled(&attachment->surface) || surface_is_tiled(&attachment->resolve))
            prepare_tiled(tile, index);
        if (attachment_is_expanded(attachment)) {
            finish_expanded(tile, index, finish);
            continue;
        }
        bool is_resident = tile->resident >> index & 1;
        bool is_only_cleared = !is_resident && pending_load(tile, index) == VK_ATTACHMENT_LOAD_OP_CLEAR;
        if (finish == FINISH_LATER || attachment->store != VK_ATTACHMENT_STORE_OP_DONT_CARE) {
            if (is_only_cleared)
                fill_in_memory(tile, &attachment->surface, attachment->clear_texel);
            else if (is_resident && tile->changed >> index & 1)
                transfer_attachment(tile, index, tile->box, true);
        }
        if (finish == FINISH_PASS && attachment->resolve_mode && is_present(tile, &attachment->resolve)) {
            if (is_only_cleared)
                fill_in_memory(tile, &attachment->resolve, attachment->clear_texel);
            else
                resolve_attachment(tile, index);
        }
    }
}
