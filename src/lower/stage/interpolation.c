/*
 * A fragment's inputs. Triangles carry planes only for their barycentric weights; attributes come straight from the
 * vertices' records, so a triangle costs the same to set up however many it has.
 *
 * With the screen-space barycentrics b1 and b2, the planes give b1 / w1, b2 / w2 and 1 / w, all of which are linear on
 * the screen. The formula of Vulkan, "Basic Polygon Rasterization" then becomes
 *
 *     value = v0 + (v1 - v0) * weight1 + (v2 - v0) * weight2
 *
 * where weight i is (bi / wi) / (1 / w) with perspective, and (bi / wi) / (1 / wi) = bi without.
 */
#include "lower/stage/fragment.h"

/* The word at `offset` from each quad's address, in all lanes of the quad. */
static ir_value quad_word(struct fragment *f, const ir_value *addresses, size_t offset)
{
    struct ir_builder *b = f->b;
    if (f->key->one_triangle)
        return ir_load_fixed(b, addresses[0], ir_u32(b, offset), 32);
    union ir_access access = {.imm = 0};
    access.flags = IR_ACCESS_FIXED;
    access.displacement = offset - offset % QUAD_BYTES;
    return ir_quad_lane(b, ir_emit(b, IR_LOAD_QUADS, 32, access.imm, f->quad_count, addresses),
                        offset % QUAD_BYTES / 4);
}

ir_value fragment_triangle_word(struct fragment *f, size_t offset)
{
    return quad_word(f, f->triangles, offset);
}

ir_value fragment_is_front_facing(struct fragment *f)
{
    return ir_ine_imm(
        f->b,
        ir_and_imm(f->b, fragment_triangle_word(f, offsetof(struct triangle, vertices[0])), TRIANGLE_FRONT_FACING), 0);
}

/* Four words of a vertex's record for each quad, or one word if there is only one triangle. */
static ir_value vertex_words(struct fragment *f, unsigned corner, unsigned word)
{
    assert(corner < 3);
    struct ir_builder *b = f->b;
    ir_value records[MAX_QUADS] = {0};
    for (unsigned quad = 0; quad < f->quad_count; quad++) {
        ir_value offset = IR_FIELD(b, f->triangles[quad], struct triangle, vertices[corner]);
        records[quad] = ir_add_offset(b, FRAGMENT_FIELD(f, records), corner ? offset : ir_and_imm(b, offset, ~15U));
    }
    if (f->key->one_triangle)
        return ir_load_fixed(b, records[0], ir_u32(b, word * sizeof(uint32_t)), 32);
    union ir_access access = {.imm = 0};
    access.flags = IR_ACCESS_FIXED;
    access.displacement = word / 4 * QUAD_BYTES;
    return ir_emit(b, IR_LOAD_QUADS, 32, access.imm, f->quad_count, records);
}

static ir_value pick_word(struct fragment *f, ir_value words, unsigned word)
{
    return f->key->one_triangle ? words : ir_quad_lane(f->b, words, word % 4);
}

ir_value fragment_sample_offset(struct fragment *f, ir_value sample, unsigned axis)
{
    struct ir_builder *b = f->b;
    ir_value first =
        ir_iadd_imm(b, FRAGMENT_FIELD(f, values), offsetof(struct fragment_values, sample_positions[0][axis]));
    return ir_load_fixed(b, first, ir_imul_imm(b, ir_and_imm(b, sample, f->key->samples - 1U), 2 * sizeof(float)), 32);
}

/* `x` and `y` are floats, from the centre of the tile's first pixel. */
struct point fragment_at_pixel(struct fragment *f, ir_value x, ir_value y)
{
    return (struct point){ir_fsub(f->b, x, fragment_triangle_word(f, offsetof(struct triangle, origin[ORIGIN_X]))),
                          ir_fsub(f->b, y, fragment_triangle_word(f, offsetof(struct triangle, origin[ORIGIN_Y])))};
}

static struct point moved(struct fragment *f, ir_value x, ir_value y)
{
    return (struct point){ir_fadd(f->b, f->centre.x, x), ir_fadd(f->b, f->centre.y, y)};
}

struct point fragment_at_sample(struct fragment *f, ir_value sample)
{
    return f->key->samples == 1 ? f->centre
                                : moved(f, fragment_sample_offset(f, sample, 0), fragment_sample_offset(f, sample, 1));
}

/* The centroid is the first covered sample of a partly covered fragment, and otherwise the centre. */
static struct point at_centroid(struct fragment *f)
{
    struct ir_builder *b = f->b;
    if (f->key->samples == 1 && !f->is_coarse)
        return f->centre;
    ir_value all_but_first = f->is_coarse ? ir_isub_imm(b, ir_shl(b, ir_u32(b, 1), coarse_sample_count(f)), 2)
                                          : ir_u32(b, low_bits(f->key->samples) - 1);
    ir_value is_partial = ir_ult(b, ir_isub_imm(b, f->covered, 1), all_but_first);
    struct point pixel = f->is_coarse ? f->first_covered : f->centre;
    struct point sample = {ir_fadd(b, pixel.x, fragment_sample_offset(f, ir_ctz(b, f->covered), 0)),
                           ir_fadd(b, pixel.y, fragment_sample_offset(f, ir_ctz(b, f->covered), 1))};
    return (struct point){ir_select(b, is_partial, sample.x, f->centre.x),
                          ir_select(b, is_partial, sample.y, f->centre.y)};
}

ir_value fragment_evaluate_plane(struct fragment *f, unsigned plane, struct point point)
{
    struct ir_builder *b = f->b;
    ir_value per_x = fragment_triangle_word(f, offsetof(struct triangle, per_x[plane]));
    ir_value per_y = fragment_triangle_word(f, offsetof(struct triangle, per_y[plane]));

    /* The weights are 0 at vertex 0, so their planes have no constant term. */
    ir_value in_row =
        plane == PLANE_WEIGHT_1 || plane == PLANE_WEIGHT_2
            ? ir_fmul(b, per_y, point.y)
            : ir_ffma(b, per_y, point.y, fragment_triangle_word(f, offsetof(struct triangle, origin[plane])));
    return ir_ffma(b, per_x, point.x, in_row);
}

/* Returns w at the pixel's centre. If it is constant across a single triangle, one scalar division serves all lanes. */
ir_value fragment_find_centre_w(struct fragment *f)
{
    struct ir_builder *b = f->b;
    ir_value slopes = ir_or(b, fragment_triangle_word(f, offsetof(struct triangle, per_x[PLANE_INVERSE_W])),
                            fragment_triangle_word(f, offsetof(struct triangle, per_y[PLANE_INVERSE_W])));
    ir_value found =
        ir_push_if_else(b, f->key->one_triangle ? ir_feq_imm(b, slopes, 0) : ir_bool(b, false), IR_BRANCH_KEPT);
    ir_break_with(b, found, 1,
                  (ir_value[]){ir_fdiv(b, ir_f32(b, 1),
                                       fragment_triangle_word(f, offsetof(struct triangle, origin[PLANE_INVERSE_W])))});
    ir_push_else(b, found);
    ir_break_with(b, found, 1,
                  (ir_value[]){ir_fdiv(b, ir_f32(b, 1), fragment_evaluate_plane(f, PLANE_INVERSE_W, f->centre))});
    ir_pop_if_else(b, found);
    return ir_result(b, found, 0, 32);
}

static ir_value weight_of(struct fragment *f, unsigned corner, enum interpolation interpolation, struct point point)
{
    assert(corner == 1 || corner == 2);
    enum { INVERSE_W = offsetof(struct screen_vertex, inverse_w) / 4 };
    struct ir_builder *b = f->b;
    bool is_linear = interpolation == INTERPOLATE_LINEAR;
    bool is_centre = point.x == f->centre.x && point.y == f->centre.y;
    ir_value inverse_w = is_linear ? pick_word(f, vertex_words(f, corner, INVERSE_W), INVERSE_W)
                                   : fragment_evaluate_plane(f, PLANE_INVERSE_W, point);
    ir_value w = is_centre && !is_linear && f->centre_w ? f->centre_w : ir_fdiv(b, ir_f32(b, 1), inverse_w);
    return ir_fmul(b, fragment_evaluate_plane(f, PLANE_WEIGHT_1 + corner - 1, point), w);
}

ir_value fragment_interpolate_slot(struct fragment *f, unsigned slot, enum interpolation interpolation,
                                   struct point point)
{
    struct ir_builder *b = f->b;
    unsigned word = slots_before(&f->stage.key->inputs, slot);
    ir_value first = vertex_words(f, 0, word);
    ir_value value = pick_word(f, first, word);
    for (unsigned corner = 1; corner < 3 && interpolation != INTERPOLATE_FLAT; corner++) {
        ir_value difference = pick_word(f, ir_fsub(b, vertex_words(f, corner, word), first), word);
        value = ir_ffma(b, difference, weight_of(f, corner, interpolation, point), value);
    }
    return value;
}

static struct point point_for(struct fragment *f, enum sample_point where, const ir_value *sources)
{
    if (where == AT_SAMPLE)
        return fragment_at_sample(f, sources[1]);
    if (where == AT_OFFSET)
        return moved(f, sources[1], sources[2]);
    if (f->sample)
        return fragment_at_sample(f, f->sample);
    return where == AT_CENTROID ? at_centroid(f) : f->centre;
}

/* Where the primitive's corner is among those of a triangle that is the whole primitive. */
static unsigned place_of_corner(const struct fragment *f, unsigned corner)
{
    return (corner + f->key->rotates_corners) % 3;
}

/* The offset of a copy of the record of the primitive's corner, or 0 if the triangle is the whole primitive. */
static ir_value copied_record(struct fragment *f, unsigned corner)
{
    return fragment_interpolate_slot(f, SLOT_CORNER_RECORD + corner, INTERPOLATE_FLAT, f->centre);
}

/* Vulkan, "Barycentric Interpolation". A corner past the third reads as the third. */
static ir_value read_at_corner(struct fragment *f, unsigned slot, ir_value index)
{
    struct ir_builder *b = f->b;
    ir_value record = IR_NONE;
    for (unsigned corner = 3; corner-- > 0;) {
        ir_value copy = copied_record(f, corner);
        ir_value own = fragment_triangle_word(f, offsetof(struct triangle, vertices[place_of_corner(f, corner)]));
        ir_value offset = ir_select(b, ir_ieq_imm(b, copy, 0), ir_and_imm(b, own, ~15U), copy);
        record = record ? ir_select(b, ir_ieq_imm(b, index, corner), offset, record) : offset;
    }
    ir_value word = ir_iadd_imm(b, record, slots_before(&f->stage.key->inputs, slot) * sizeof(uint32_t));
    return ir_load_fixed(b, FRAGMENT_FIELD(f, records), word, 32);
}

/* A whole triangle's own weights serve. For a part of a primitive they are interpolated like any attribute. */
static ir_value read_barycentric(struct fragment *f, unsigned slot, struct point point)
{
    struct ir_builder *b = f->b;
    enum interpolation interpolation = slot < SLOT_LINEAR_BARYCENTRIC ? INTERPOLATE_SMOOTH : INTERPOLATE_LINEAR;
    ir_value weights[] = {IR_NONE, weight_of(f, 1, interpolation, point), weight_of(f, 2, interpolation, point)};
    weights[0] = ir_fsub(b, ir_fsub(b, ir_f32(b, 1), weights[1]), weights[2]);
    return ir_select(b, ir_ieq_imm(b, copied_record(f, 0), 0),
                     weights[place_of_corner(f, (slot - SLOT_BARYCENTRIC) % 3)],
                     fragment_interpolate_slot(f, slot, interpolation, point));
}

ir_value fragment_read_input(struct fragment *f, union ir_slot input, const ir_value *sources)
{
    if (input.slot == SLOT_FULLY_COVERED)
        return f->is_fully_covered;
    if (input.slot < SLOT_LOCATION || !slots_have(&f->stage.key->inputs, input.slot))
        return input.slot == SLOT_PRIMITIVE_ID ? fragment_triangle_word(f, offsetof(struct triangle, primitive_id))
                                               : IR_NONE;
    if (input.interpolation == INTERPOLATE_PER_VERTEX)
        return read_at_corner(f, input.slot, sources[0]);
    struct point point = point_for(f, input.sample_point, sources);
    if (input.slot >= SLOT_BARYCENTRIC && input.slot < SLOT_CORNER_RECORD)
        return read_barycentric(f, input.slot, point);
    return fragment_interpolate_slot(f, input.slot, input.interpolation, point);
}
