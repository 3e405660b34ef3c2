/* Cube maps: projects a direction onto a face, and finds the neighbours of texels across the edges. */
#include "lower/texture/sampling.h"

static ir_value negate_if(struct ir_builder *b, ir_value condition, ir_value x)
{
    return ir_select(b, condition, ir_fneg(b, x), x);
}

/* Returns sc, tc and the major axis of a vector for the chosen face (Vulkan, "Cube Map Face Selection"). */
static void view_from_face(struct ir_builder *b, const struct cube_projection *p, const ir_value v[3], ir_value seen[3])
{
    ir_value side = negate_if(b, p->negative, ir_select(b, p->major_x, ir_fneg(b, v[2]), v[0]));
    seen[0] = ir_select(b, p->major_y, v[0], side);
    seen[1] = ir_select(b, p->major_y, negate_if(b, p->negative, v[2]), ir_fneg(b, v[1]));
    seen[2] = negate_if(b, p->negative, ir_select(b, p->major_x, v[0], ir_select(b, p->major_y, v[1], v[2])));
}

struct cube_projection cube_project(struct ir_builder *b, const ir_value direction[3], ir_value coordinates[2])
{
    /* In a tie, z wins over y and y over x. */
    ir_value x = ir_fabs(b, direction[0]);
    ir_value y = ir_fabs(b, direction[1]);
    ir_value z = ir_fabs(b, direction[2]);
    struct cube_projection p = {.major_x = ir_flt(b, ir_fmax(b, y, z), x)};
    p.major_y = ir_and(b, ir_not(b, p.major_x), ir_flt(b, z, y));
    p.negative =
        ir_flt_imm(b, ir_select(b, p.major_x, direction[0], ir_select(b, p.major_y, direction[1], direction[2])), 0);
    p.face = ir_select(b, p.major_x, ir_u32(b, 0), ir_select(b, p.major_y, ir_u32(b, 2), ir_u32(b, 4)));
    p.face = ir_iadd(b, p.face, ir_uresize(b, p.negative, 32));

    ir_value seen[3];
    view_from_face(b, &p, direction, seen);
    p.inverse_depth = ir_fdiv(b, ir_f32(b, 1), seen[2]);
    for (unsigned axis = 0; axis < 2; axis++) {
        p.on_face[axis] = ir_fmul(b, seen[axis], p.inverse_depth);
        coordinates[axis] = ir_ffma(b, p.on_face[axis], ir_f32(b, 0.5F), ir_f32(b, 0.5F));
    }
    return p;
}

/*
 * Vulkan, "Cube Map Derivative Transformation". With s = sc / (2 r) + 1/2, the quotient rule gives ds = (dsc - (sc / r)
 * dr) / (2 r).
 */
void cube_project_gradient(struct ir_builder *b, const struct cube_projection *projection, ir_value gradient[3])
{
    ir_value seen[3];
    view_from_face(b, projection, gradient, seen);
    for (unsigned axis = 0; axis < 2; axis++)
        gradient[axis] = ir_fmul(b, ir_ffma(b, ir_fneg(b, projection->on_face[axis]), seen[2], seen[axis]),
                                 ir_fmul_imm(b, projection->inverse_depth, 0.5));
}

/*
 * A rule for crossing an edge holds the neighbouring face, and two bits for each index on that face. The index is the
 * position along the edge with FROM_ALONG, and otherwise 0. FROM_FAR_END mirrors it.
 */
enum { FROM_ALONG = 1, FROM_FAR_END = 2, RULE_BITS = 2, FACE_SHIFT = 2 * RULE_BITS };

/* For each face, the signed axes (1 to 3 for x, y, z) of s, t and the normal. */
static const int face_axes[CUBE_FACES][3] = {{-3, -2, 1}, {3, -2, -1}, {1, 3, 2},
                                             {1, -3, -2}, {1, -2, 3},  {-1, -2, -3}};

/* The neighbour across an edge is the face whose normal points the way in which we left. */
static uint32_t edge_rule(unsigned face, unsigned axis, bool far_side)
{
    assert(face < CUBE_FACES && axis < 2);
    const int *own = face_axes[face];
    int outward = far_side ? own[axis] : -own[axis];
    int along = own[1 - axis];
    uint32_t neighbour = 0;
    while (face_axes[neighbour][2] != outward)
        neighbour++;
    uint32_t rule = neighbour << FACE_SHIFT;
    for (unsigned i = 0; i < 2; i++) {
        int theirs = face_axes[neighbour][i];
        uint32_t how = theirs == along    ? FROM_ALONG
                       : theirs == -along ? FROM_ALONG | FROM_FAR_END
                       : theirs == own[2] ? FROM_FAR_END
                                          : 0;
        rule |= how << RULE_BITS * i;
    }
    return rule;
}

/*
 * At a corner of the cube there is no fourth texel, so one of the other three stands in for it. Vulkan, "Cube Map Edge
 * Handling" allows that.
 */
void cube_cross_edge(struct ir_builder *b, ir_value size, ir_value *face, ir_value position[2])
{
    uint32_t *rules = ARENA_NEW(b->arena, uint32_t, 4 * CUBE_FACES);
    for (unsigned i = 0; i < 4 * CUBE_FACES; i++)
        rules[i] = edge_rule(i / 4, i >> 1 & 1, i & 1);

    ir_value last = ir_isub_imm(b, size, 1);
    ir_value zero = ir_u32(b, 0);
    ir_value off_x = ir_ult(b, last, position[0]);
    ir_value crosses = ir_or(b, off_x, ir_ult(b, last, position[1]));
    ir_value across = ir_select(b, off_x, position[0], position[1]);
    ir_value along = ir_sclamp(b, ir_select(b, off_x, position[1], position[0]), zero, last);
    ir_value edge = ir_iadd(b, ir_select(b, off_x, zero, ir_u32(b, 2)), ir_uresize(b, ir_slt(b, last, across), 32));
    ir_value entry = ir_imul_imm(b, ir_iadd(b, ir_imul_imm(b, *face, 4), edge), sizeof *rules);
    struct ir_address address = {ir_data(b, rules, sizeof *rules * 4 * CUBE_FACES), entry, IR_NONE,
                                 IR_ACCESS_FIXED | IR_ACCESS_HINT(IR_HINT_RARE)};
    ir_value rule = ir_load(b, address, 32);

    *face = ir_select(b, crosses, ir_ushr_imm(b, rule, FACE_SHIFT), *face);
    for (unsigned i = 0; i < 2; i++) {
        ir_value index = ir_select(b, ir_ine_imm(b, ir_and_imm(b, rule, FROM_ALONG << RULE_BITS * i), 0), along, zero);
        index = ir_select(b, ir_ine_imm(b, ir_and_imm(b, rule, FROM_FAR_END << RULE_BITS * i), 0),
                          ir_isub(b, last, index), index);
        position[i] = ir_select(b, crosses, index, position[i]);
    }
}
