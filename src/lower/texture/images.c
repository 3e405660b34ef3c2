/* Fetches, stores, atomics and queries, and the choice between inlining an image operation and calling a routine. */
#include "lower/texture/images.h"

#include "ir/divergence.h"
#include "lower/texture/sampling.h"

_Static_assert(IMAGE_SOURCE_COUNT <= ROUTINE_ARGUMENT_VECTORS, "the call arguments hold all sources");

static struct texel query_size(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    ir_value lod = a->sources[IMAGE_LOD] ? a->sources[IMAGE_LOD] : ir_u32(b, 0);
    ir_value slices = IMAGE_FIELD(a, slices);
    ir_value zero = ir_u32(b, 0);
    struct texel size = {{IMAGE_FIELD(a, width), IMAGE_FIELD(a, height), slices, zero}};

    /* A null descriptor has size 0 at every level. */
    unsigned axes = a->op.dimension == DIMENSION_CUBE ? 2 : a->op.dimension + 1;
    for (unsigned axis = 0; axis < axes; axis++)
        size.channel[axis] = ir_umax(b, ir_ushr(b, size.channel[axis], lod), ir_umin_imm(b, size.channel[axis], 1));
    if (a->op.arrayed)
        size.channel[axes] = a->op.dimension == DIMENSION_CUBE ? ir_udiv_imm(b, slices, CUBE_FACES) : slices;
    return size;
}

/* A texel at integer coordinates. If they are outside the image, the offset is 0, which is safe to load from. */
struct located_texel {
    struct level level;
    struct texel_place place;
    ir_value offset;
    ir_value inside; /* Vulkan, "Image Coordinate Validation" */
};

static struct located_texel locate_texel(const struct image_access *a, unsigned bytes)
{
    struct ir_builder *b = a->b;
    const ir_value *s = a->sources;
    ir_value lod = s[IMAGE_LOD] ? s[IMAGE_LOD] : ir_u32(b, 0);
    ir_value zero = ir_u32(b, 0);
    ir_value inside = s[IMAGE_LOD] ? ir_ult(b, lod, IMAGE_FIELD(a, level_count)) : ir_bool(b, true);
    if (a->image.has_min_lod)
        inside = ir_and(b, inside, ir_sle(b, ir_f2i(b, IMAGE_FIELD(a, min_lod)), lod));
    struct level level =
        texture_find_level(a, a->image.has_mips && s[IMAGE_LOD] ? ir_select(b, inside, lod, zero) : IR_NONE);

    ir_value position[4] = {s[IMAGE_COORDINATE], s[IMAGE_COORDINATE + 1],
                            s[IMAGE_LAYER] ? s[IMAGE_LAYER] : s[IMAGE_COORDINATE + 2],
                            a->image.compression ? IR_NONE : s[IMAGE_SAMPLE_INDEX]};
    ir_value limits[4] = {level.size[0], level.size[1], level.size[2], IMAGE_FIELD(a, samples)};
    ir_value pitches[4] = {ir_u32(b, bytes), level.row_pitch, level.slice_pitch, IMAGE_FIELD(a, sample_pitch)};
    ir_value offset = level.offset;
    for (unsigned axis = 0; axis < 4; axis++) {
        if (!position[axis])
            continue;
        if (axis < 3 && s[IMAGE_OFFSET + axis])
            position[axis] = ir_iadd(b, position[axis], s[IMAGE_OFFSET + axis]);
        inside = ir_and(b, inside, ir_ult(b, position[axis], limits[axis]));
        offset = ir_iadd(b, offset, ir_imul(b, position[axis], pitches[axis]));
    }
    struct located_texel texel = {.level = level, .offset = ir_select(b, inside, offset, zero), .inside = inside};
    for (unsigned axis = 0; axis < 3; axis++)
        texel.place.position[axis] = position[axis] ? ir_select(b, inside, position[axis], zero) : IR_NONE;
    return texel;
}

static struct texel fetch(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    struct located_texel texel = locate_texel(a, a->format->block_bytes);

    struct words words;
    ir_value loaded = IR_NONE;
    if (a->image.compression) {
        loaded = ir_push_if_else(b, texture_needs_blocks(a, &texel.level), IR_BRANCH_UNLIKELY);
        texture_read_blocks(a, &texel.level, &texel.place, 1, &words);
        texture_break_with_words(b, loaded, &words, 1);
        ir_push_else(b, loaded);
    }
    unsigned flags = a->op.storage ? IR_ACCESS_SAFE | IR_ACCESS_VOLATILE : IR_ACCESS_FIXED;
    struct ir_address address = {texture_first_texel(a), texel.offset, IR_NONE, flags | a->row_hint};

    /* A texel buffer is an image of one dimension, and has no padding. */
    words = (a->op.dimension == DIMENSION_1D ? lower_load_exact_words : lower_load_words)(b, address,
                                                                                          a->format->block_bytes);
    if (a->image.compression) {
        texture_break_with_words(b, loaded, &words, 1);
        ir_pop_if_else(b, loaded);
        texture_take_words(b, loaded, &words, 1);
    }
    return texture_swizzle_texel(a, texture_decode_texel(a, lower_zero_unless(b, texel.inside, words)));
}

static ir_value data_value(const struct image_access *a, unsigned first)
{
    const ir_value *words = &a->sources[IMAGE_DATA + first];
    return words[0] && a->op.wide ? ir_join_words(a->b, words[0], words[1]) : words[0];
}

static void store_texel(const struct image_access *a, struct ir_address address)
{
    const ir_value *data = &a->sources[IMAGE_DATA];
    if (a->op.wide && a->format->channels[0].bits == 32) {
        for (unsigned i = 0; i < 4 && a->format->channels[i].bits; i++) {
            struct ir_address word = address;
            word.base = ir_iadd_imm(a->b, address.base, a->format->channels[i].shift / 8);
            ir_store(a->b, word, data[i]);
        }
        return;
    }
    address.flags = IR_ACCESS_PROBE;
    lower_store_words(a->b, address, a->format->block_bytes,
                      lower_pack_texel(a->b, a->format, (struct texel){{data[0], data[1], data[2], data[3]}}));
}

static struct texel write(const struct image_access *a)
{
    struct ir_builder *b = a->b;
    bool is_atomic = a->op.action == IMAGE_ATOMIC;
    struct located_texel texel = locate_texel(a, is_atomic ? 4U << a->op.wide : a->format->block_bytes);
    struct ir_address address = {IMAGE_POINTER(a, texels), texel.offset, IR_NONE, 0};
    ir_value old = ir_variable(b, ir_const(b, 64, 0));
    ir_push_if(b, texel.inside, IR_BRANCH_LIKELY);
    if (is_atomic) {
        ir_set(b, old, ir_uresize(b, ir_atomic(b, a->op.atomic, address, data_value(a, 0), data_value(a, 2)), 64));
    } else {
        store_texel(a, address);
    }
    ir_pop_if(b);
    old = ir_get(b, old, 64);
    return (struct texel){{ir_word_of(b, old, 0), ir_word_of(b, old, 1), ir_u32(b, 0), ir_u32(b, 0)}};
}

/*
 * Treats the low or the high words of a format's 64-bit channels as a format with 32-bit channels. The high word of a
 * constant 1 is 0, so the swizzle changes too.
 */
static void narrow_channels(struct image_access *a, struct format *narrow)
{
    *narrow = *a->format;
    a->format = narrow;
    unsigned swizzle = 0;
    for (unsigned i = 0; i < 4; i++) {
        if (narrow->channels[i].bits)
            narrow->channels[i] = (struct format_channel){narrow->channels[i].shift + 32 * a->op.high_words, 32};
        unsigned pick = a->image.swizzle >> i * SWIZZLE_BITS & low_bits(SWIZZLE_BITS);
        bool is_constant = pick > SWIZZLE_A || !narrow->channels[pick].bits;
        swizzle |= (is_constant && a->op.high_words ? SWIZZLE_ZERO : pick) << i * SWIZZLE_BITS;
    }
    a->image.swizzle = swizzle;
}

/* What a hot program knows about one of its operations. */
struct inlining {
    const struct level_cache *cache;
    unsigned row_hint;
};

static struct texel emit_image_op(struct ir_builder *b, ir_value arguments, union image_op op, const ir_value *sources,
                                  struct site_key key, struct inlining inlining)
{
    struct image_access a = {
        .b = b,
        .op = op,
        .sources = sources,
        .descriptor = sources[IMAGE_DESCRIPTOR],
        .arguments = arguments,
        .image = key.image,
        .sampler = key.sampler,
        .format = format_from_id(key.image.format),
        .cache = inlining.cache,
        .row_hint = inlining.row_hint,
    };
    struct texel zeros = {{ir_u32(b, 0), ir_u32(b, 0), ir_u32(b, 0), ir_u32(b, 0)}};
    /* Programs reach 64-bit texels through views of two words too. */
    if (op.wide && a.format->block_bytes == 8 && !format_has_64_bit_channels(a.format))
        a.format = format_get(VK_FORMAT_R64_UINT);
    struct format narrow;
    if (format_has_64_bit_channels(a.format))
        narrow_channels(&a, &narrow);
    else if (op.high_words)
        return zeros;
    bool is_plain = a.format->block_bytes &&
                    (a.format->encoding == ENCODING_PLAIN || a.format->encoding == ENCODING_SHARED_EXPONENT);
    switch (op.action) {
    case IMAGE_QUERY_SIZE: return query_size(&a);
    case IMAGE_QUERY_LEVELS: zeros.channel[0] = IMAGE_FIELD(&a, level_count); return zeros;
    case IMAGE_QUERY_SAMPLES: zeros.channel[0] = IMAGE_FIELD(&a, samples); return zeros;
    case IMAGE_ATOMIC: return write(&a);
    case IMAGE_STORE: return is_plain && !a.image.compression ? write(&a) : zeros;
    case IMAGE_FETCH: return is_plain ? fetch(&a) : zeros;
    default:
        return key.image.ycbcr && op.action == IMAGE_SAMPLE                     ? texture_sample_ycbcr(&a)
               : is_plain || (key.image.format && op.action == IMAGE_QUERY_LOD) ? texture_sample(&a)
                                                                                : zeros;
    }
}

static struct ir_address argument_scalar(struct ir_builder *b, ir_value arguments, size_t offset)
{
    return (struct ir_address){arguments, ir_u32(b, offset), IR_NONE, 0};
}

static struct ir_address argument_vector(struct ir_builder *b, ir_value arguments, size_t offset)
{
    return (struct ir_address){arguments, ir_iadd_imm(b, ir_imul_imm(b, ir_lane(b), sizeof(uint32_t)), offset), IR_NONE,
                               IR_ACCESS_SAFE | IR_ACCESS_ALL_LANES};
}

#define ARGUMENT_VECTOR(b, address, member) argument_vector(b, address, offsetof(struct routine_arguments, member))

struct ir_program lower_image_routine(struct arena *arena, union image_op op, struct site_key key, unsigned width)
{
    struct ir_builder builder;
    struct ir_builder *b = &builder;
    ir_builder_init(b, arena, width);
    ir_value arguments = ir_nullary(b, IR_ARGUMENT, 64, 0);
    ir_value sources[IMAGE_SOURCE_COUNT] = {0};
    for_each_bit(i, op.sources)
        sources[i] = i < IMAGE_COORDINATE ? IR_FIELD(b, arguments, struct routine_arguments, descriptors[i])
                                          : ir_load(b, ARGUMENT_VECTOR(b, arguments, sources[i]), 32);

    if (op.action == IMAGE_STORE) {
        ir_push_if(b, ir_ine_imm(b, ir_load(b, ARGUMENT_VECTOR(b, arguments, active), 32), 0), IR_BRANCH_LIKELY);
        emit_image_op(b, arguments, op, sources, key, (struct inlining){0});
        ir_pop_if(b);
    } else {
        struct texel texel = emit_image_op(b, arguments, op, sources, key, (struct inlining){0});
        for (unsigned i = 0; i < 4; i++)
            ir_store(b, ARGUMENT_VECTOR(b, arguments, results[i]), texel.channel[i]);
    }
    return b->program;
}

static ir_value image_key_of(struct ir_builder *b, const ir_value *sources)
{
    return IR_FIELD(b, sources[IMAGE_DESCRIPTOR], struct image_descriptor, key);
}

static ir_value sampler_key_of(struct ir_builder *b, const ir_value *sources)
{
    return sources[IMAGE_SAMPLER] ? IR_FIELD(b, sources[IMAGE_SAMPLER], struct sampler_descriptor, key) : ir_u32(b, 0);
}

/*
 * Looks up the routine for the descriptors' keys and calls it. The descriptors' addresses must be uniform. Unless
 * `profiled_site` is -1, the routine is recorded for that site's sampler profile.
 */
static struct texel call_routine(struct stage_context *stage, union image_op op, const ir_value *sources,
                                 int profiled_site)
{
    assert(profiled_site < MAX_IMAGE_SITES);
    struct ir_builder *b = stage->b;
    ir_value arguments = SHADER_FIELD(stage, memory.arguments);
    ir_value routine = IR_EMIT(b, IR_LOOK_UP, 64, 0, SHADER_FIELD(stage, find_routine), SHADER_FIELD(stage, context),
                               ir_const(b, 64, op.imm), image_key_of(b, sources),
                               ir_join_words(b, sampler_key_of(b, sources), ir_u32(b, b->program.width)));
    if (profiled_site >= 0)
        ir_store(b, argument_scalar(b, arguments, offsetof(struct routine_arguments, last_routines[profiled_site])),
                 routine);
    for_each_bit(i, op.sources)
        ir_store(b,
                 i < IMAGE_COORDINATE
                     ? argument_scalar(b, arguments, offsetof(struct routine_arguments, descriptors[i]))
                     : ARGUMENT_VECTOR(b, arguments, sources[i]),
                 sources[i]);
    if (op.action == IMAGE_STORE)
        ir_store(b, ARGUMENT_VECTOR(b, arguments, active), ir_sresize(b, ir_nullary(b, IR_ACTIVE, 1, 0), 32));
    ir_value function = ir_load(
        b, (struct ir_address){routine, ir_u32(b, offsetof(struct entry_point, function)), IR_NONE, IR_ACCESS_VOLATILE},
        64);
    IR_EMIT(b, IR_CALL, 0, 0, function, arguments, routine, IR_NONE, IR_NONE);

    struct texel texel;
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_load(b, ARGUMENT_VECTOR(b, arguments, results[i]), 32);
    return texel;
}

/* An input attachment is read at the fragment's pixel, in the layer that is being drawn. */
static void aim_at_fragment(struct stage_context *stage, union image_op *op, ir_value *sources)
{
    struct ir_builder *b = stage->b;
    for (unsigned axis = 0; axis < 2; axis++)
        sources[IMAGE_COORDINATE + axis] = ir_iadd(b, sources[IMAGE_COORDINATE + axis], stage->pixel[axis]);
    sources[IMAGE_LAYER] = IR_FIELD(b, stage->call, struct fragment_call, layer);
    op->sources |= 1U << IMAGE_LAYER;
    op->subpass = false;
}

/*
 * Guesses whether neighbouring lanes read neighbouring texels. An image that is read without mip levels is often read
 * at one texel for each pixel or invocation.
 */
static unsigned row_hint_of(const struct stage_context *stage, union image_op op, struct site_key key)
{
    enum stage kind = stage->shader->info.stage;
    unsigned bytes = format_from_id(key.image.format)->block_bytes;
    bool fills_rows = kind == STAGE_COMPUTE || (kind == STAGE_FRAGMENT && stage->key->fragment.one_triangle);
    bool keeps_scale = op.action == IMAGE_FETCH || !key.image.has_mips || key.sampler.first_level_only;
    bool is_plain = op.dimension != DIMENSION_CUBE && !key.image.ycbcr && (bytes == 4 || bytes == 8 || bytes == 16);
    return fills_rows && keeps_scale && is_plain ? IR_ACCESS_ROWS(bytes / 4, kind == STAGE_FRAGMENT) : 0;
}

static struct texel emit_at_fixed_site(struct stage_context *stage, const struct ir_instr *instr, union image_op op,
                                       const ir_value *sources, int site)
{
    if (site < 0 || !stage->key->inlines_images)
        return call_routine(stage, op, sources, -1);
    struct site_key key = stage->key->sites[site];
    const struct level_cache *cache =
        stage->level_caches ? stage->level_caches[instr - stage->shader->program.code.items] : NULL;
    return emit_image_op(stage->b, SHADER_FIELD(stage, memory.arguments), op, sources, key,
                         (struct inlining){cache, row_hint_of(stage, op, key)});
}

/*
 * A waterfall loop: each iteration serves the lanes that share the first active lane's descriptors. Those addresses
 * depend on the active mask, so no pass can hoist the inlined loads above the test of the keys.
 */
static struct texel emit_at_bindless_site(struct stage_context *stage, union image_op op, ir_value *sources, int site)
{
    struct ir_builder *b = stage->b;
    struct site_key likely = site >= 0 && stage->key->inlines_images ? stage->key->sites[site] : (struct site_key){0};
    ir_value done = ir_push_block(b);
    ir_value same = ir_bool(b, true);
    ir_push_loop(b, 0, NULL);
    for (unsigned i = IMAGE_DESCRIPTOR; i <= IMAGE_SAMPLER && sources[i]; i++) {
        ir_value first = ir_read_first(b, sources[i]);
        same = ir_and(b, same, ir_ieq(b, sources[i], first));
        sources[i] = first;
    }
    ir_push_if(b, same, IR_BRANCH_LIKELY);
    if (likely.image.bits) {
        ir_push_if(b,
                   ir_and(b, ir_ieq_imm(b, image_key_of(b, sources), likely.image.bits),
                          ir_ieq_imm(b, sampler_key_of(b, sources), likely.sampler.bits)),
                   IR_BRANCH_LIKELY);
        struct texel texel = emit_image_op(b, SHADER_FIELD(stage, memory.arguments), op, sources, likely,
                                           (struct inlining){NULL, row_hint_of(stage, op, likely)});
        ir_break_with(b, done, 4, texel.channel);
        ir_pop_if(b);
    }
    struct texel texel = call_routine(stage, op, sources, likely.image.bits ? -1 : site);
    ir_break_with(b, done, 4, texel.channel);
    ir_pop_if(b);
    ir_continue_with(b, 0, NULL);
    ir_pop_loop(b);
    ir_pop_block(b, done);
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_result(b, done, i, 32);
    return texel;
}

void lower_image_in_stage(struct stage_context *stage, const struct ir_instr *instr, const ir_value *given,
                          ir_value results[4])
{
    ir_value sources[IMAGE_SOURCE_COUNT];
    memcpy(sources, given, sizeof sources);
    union image_op op = image_op_of(instr);
    if (op.subpass && op.action == IMAGE_FETCH && stage->pixel[0])
        aim_at_fragment(stage, &op, sources);

    struct image_site site = shader_image_site(&stage->shader->program, instr);
    int number = shader_find_site(&stage->shader->info, &site);
    struct texel texel = !image_op_is_keyed(op)    ? emit_image_op(stage->b, SHADER_FIELD(stage, memory.arguments), op,
                                                                   sources, (struct site_key){0}, (struct inlining){0})
                         : site_is_bindless(&site) ? emit_at_bindless_site(stage, op, sources, number)
                                                   : emit_at_fixed_site(stage, instr, op, sources, number);
    memcpy(results, texel.channel, sizeof texel.channel);
}

/* Operations in divergent control flow get no cache, because it would go stale in the inactive lanes. */
void lower_declare_level_caches(struct stage_context *stage)
{
    const struct ir_program *program = &stage->shader->program;
    if (!stage->key->inlines_images)
        return;
    const struct ir_divergence *lanes = ir_analyze_divergence(stage->b->arena, program);
    stage->level_caches = ARENA_NEW(stage->b->arena, const struct level_cache *, program->code.count);
    ir_value divergent_until = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (ir_has_flag(instr, IR_OPENS) && lanes[value].divergent)
            divergent_until = MAX(divergent_until, instr->link);
        if (instr->op == IR_IMAGE && image_op_of(instr).action == IMAGE_SAMPLE && value > divergent_until)
            stage->level_caches[value] = texture_declare_level_cache(stage->b);
    }
}
